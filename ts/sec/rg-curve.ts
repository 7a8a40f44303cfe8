/** Rg and I(0) of every frame of a run. */
import { bisectRight } from 'd3-array';
import type { RunOptions } from '../compute/runtime';
import { InputError } from '../errors';
import type { Profile } from '../formats/profile/profile';
import { findGuinier, type GuinierFit } from '../saxs/guinier';
import { plus } from './fitting/regression';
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
const RELAXED_Q_RG = 1.7;
const FEWEST_POINTS = 5;
/** So few points must be good ones, or noise would pass for a particle. */
const LEAST_SHORT_QUALITY = 0.15;

/** The mean intensity at low q, in SDs. */
export function signalOf({ q, intensity, sigma }: Profile): number {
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

/** The usual fit; or, for a species too large for the lowest q, one that runs further, if need be on fewer points. */
export function anyGuinier(profile: Profile): GuinierFit | undefined {
  const fit = findGuinier(profile) ?? findGuinier(profile, { maxQRg: RELAXED_Q_RG });
  if (fit) return fit;
  const short = findGuinier(profile, { maxQRg: RELAXED_Q_RG, minPoints: FEWEST_POINTS });
  return short && short.quality > LEAST_SHORT_QUALITY ? short : undefined;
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

export function rgCurve({ q, frames, values, sigma }: Series, { signal }: RunOptions = {}): RgCurve {
  const fits = values.map((intensity, row) => {
    signal?.throwIfAborted();
    return quickGuinier({ q, intensity, sigma: sigma[row] });
  });
  return rgCurveOf(frames, fits);
}

/** A curve that was made elsewhere, on these frames. Those that it lacks have no value. */
export function rgCurveOn(frames: Float64Array, given: RgCurve): RgCurve {
  const rows = new Map(Array.from(given.frames, (frame, row) => [frame, row]));
  if (!frames.some((frame) => rows.has(frame))) {
    throw new InputError(`The Rg curve is not of these frames, which are ${frames[0]} to ${frames.at(-1)}.`);
  }
  const pick = (column: Float64Array, missing: number): Float64Array =>
    frames.map((frame) => column[rows.get(frame) ?? -1] ?? missing);
  return {
    frames,
    rgAngstrom: pick(given.rgAngstrom, NaN),
    rgErrorAngstrom: pick(given.rgErrorAngstrom, NaN),
    i0: pick(given.i0, NaN),
    scores: pick(given.scores, 0),
  };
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

/** For each elution curve, the Rg curve's mean over the frames where it is purest. */
export function sizesUnder(rgs: RgCurve, curves: Float64Array[]): number[] {
  const total = curves.reduce((all, curve) => plus(all, curve));
  return curves.map((curve) =>
    meanRg(
      rgs,
      curve.map((value, row) => value * (value / total[row]) ** 4 || 0),
    ),
  );
}
