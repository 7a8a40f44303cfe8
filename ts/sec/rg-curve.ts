/** Rg and I(0) of every frame of a run. */
import { bisectRight } from 'd3-array';
import type { Profile } from '../formats/profile/profile';
import { findGuinier, type GuinierFit } from '../saxs/guinier';
import type { Series } from './series';

/** A Guinier fit of every frame. Where it fails, as in buffer, Rg, its error and I(0) are NaN and the score is 0. */
export interface RgCurve {
  frames: Float64Array;
  rgAngstrom: Float64Array;
  rgErrorAngstrom: Float64Array;
  i0: Float64Array;
  /** From 0 to 1. */
  scores: Float64Array;
}

export type FrameFit = Pick<GuinierFit, 'rgAngstrom' | 'rgErrorAngstrom' | 'i0' | 'quality'>;

const LOW_Q_SPAN = 0.04;
/** The signal at low q, in SDs, below which no Rg is worth having. */
const LEAST_SIGNAL = 12;
const GOOD_QUALITY = 0.5;
const NOISY_RG = 0.03;
const LEAST_QUALITY = 0.02;

/** The mean intensity at low q, in SDs. */
function signalOf({ q, intensity, sigma }: Profile): number {
  let sum = 0;
  let weights = 0;
  for (let point = 0, end = Math.max(8, bisectRight(q, q[0] + LOW_Q_SPAN)); point < end; point++) {
    sum += intensity[point] / sigma[point] ** 2;
    weights += 1 / sigma[point] ** 2;
  }
  return sum / Math.sqrt(weights);
}

/** Other starts are searched only where the fit from the first point is poor, and noise is not the cause. */
export function quickGuinier(profile: Profile): GuinierFit | undefined {
  const signal = signalOf(profile);
  if (!(signal > LEAST_SIGNAL)) return undefined;
  const fit = findGuinier(profile, { first: 0 });
  const isNoisy = fit ? fit.rgErrorAngstrom > NOISY_RG * fit.rgAngstrom : signal < 3 * LEAST_SIGNAL;
  return isNoisy || (fit && fit.quality > GOOD_QUALITY) ? fit : findGuinier(profile);
}

export function rgCurveOf(frames: Float64Array, fits: (FrameFit | undefined)[]): RgCurve {
  const column = (key: keyof FrameFit, failed: number): Float64Array =>
    Float64Array.from(fits, (fit) => (fit && fit.quality >= LEAST_QUALITY ? fit[key] : failed));
  return {
    frames,
    rgAngstrom: column('rgAngstrom', NaN),
    rgErrorAngstrom: column('rgErrorAngstrom', NaN),
    i0: column('i0', NaN),
    scores: column('quality', 0),
  };
}

export function rgCurve({ q, frames, values, sigma }: Series): RgCurve {
  return rgCurveOf(
    frames,
    values.map((intensity, row) => quickGuinier({ q, intensity, sigma: sigma[row] })),
  );
}

/** The Rg curve's mean, with each frame weighted by `weights` and by its precision. */
export function meanRg({ rgAngstrom, rgErrorAngstrom }: RgCurve, weights: ArrayLike<number>): number {
  let sum = 0;
  let total = 0;
  rgAngstrom.forEach((rg, row) => {
    if (Number.isNaN(rg)) return;
    const weight = weights[row] / (rgErrorAngstrom[row] ** 2 + (0.01 * rg) ** 2);
    sum += weight * rg;
    total += weight;
  });
  return sum / total;
}
