/**
 * Evolving factor analysis (Maeder). The frames at which the rank grows, read forwards and backwards, give each species
 * a window. Its curve is then the sum of singular vectors that comes nearest to zero outside that window.
 */
import { max, maxIndex, min, range, sum } from 'd3-array';
import { combineErrors, combineRows, dotProducts } from '../../compute/wasm/rows';
import type { Profile } from '../../formats/profile/profile';
import { dot } from '../../math/vector';
import { findGuinier } from '../../saxs/guinier';
import { unmixing } from '../fitting/regression';
import { anyGuinier } from '../rg-curve';
import { meanOver, type FrameRange, type Series, type Slice } from '../series';
import { eigenOf, noiseLimit } from './svd';

export interface Factor {
  window: FrameRange;
  /** On the analysis's `frames`, and 1 at its top. */
  curve: Float64Array;
  peakFrame: number;
  /** What it scatters at its top. */
  profile: Profile;
  /** NaN without a Guinier region, or where the windows do not settle it. */
  rgAngstrom: number;
  /** From the noise, and from moving the windows' ends. */
  rgErrorAngstrom: number;
  /** The component, counted from 0, that has nearly this curve. */
  component?: number;
}

export interface EvolvingFactors {
  /** The frames at which the evolving singular values were taken. */
  cutFrames: number[];
  /** For each signal, its singular value in the frames up to each cut, and in those from each cut on. */
  forward: number[][];
  backward: number[][];
  /** In the order of elution. Empty where the windows do not separate them. */
  factors: Factor[];
}

/** The frames, with their relative inverse errors and the singular vectors that count. */
export interface Signals {
  xray: Series;
  weights: Float64Array;
  signals: Float64Array[];
  /** Of the baseline, in SDs of one frame's noise. */
  wander: number;
}

interface Resolved {
  curves: Float64Array[];
  /** The sum over frames that gives each factor's profile. */
  sums: Float64Array[];
  intensities: Float64Array[];
}

const MAX_CUTS = 80;
/** Of a singular value above that of noise, in SDs. */
const DETECTION_MARGIN = 2;
/** A species is there before it is detected, so its window is widened by this part of its length at each end. */
const WIDENING = 0.06;
/** An amount cannot be negative. A curve that goes this far below zero shows that the windows are wrong. */
const DEEPEST_DIP = 0.2;
const OUTLINE_WIDTH = 0.15;
const LARGEST_RG_ERROR = 0.15;

/** A running mean over a part of the factor's window. A weak factor's noise would otherwise pass for its shape. */
export function outlineOf(curve: Float64Array, windowRows: number): Float64Array {
  const reach = Math.round((OUTLINE_WIDTH * windowRows) / 2);
  return curve.map((_, row) => meanOver(curve, [Math.max(0, row - reach), Math.min(curve.length, row + reach + 1)]));
}

/** For each signal, its singular value in the first `count` rows, for each of `counts`. */
function evolving(signals: Float64Array[], counts: number[]): number[][] {
  const byCount = counts.map((count) => eigenOf(dotProducts(signals.map((own) => own.subarray(0, count)))).values);
  return signals.map((_, k) => byCount.map((values) => Math.sqrt(values[k])));
}

/** How many rows have passed when each singular value rises for good above noise and wander, taken `factor` times. */
function onsets(values: number[][], counts: number[], wander: number, factor: number): number[] {
  return values.map((own, k) => {
    const isNoise = (value: number, cut: number): boolean => {
      const noise = noiseLimit(counts[cut], values.length - k) + DETECTION_MARGIN;
      return value < factor * Math.hypot(noise, wander * Math.sqrt(counts[cut]));
    };
    return counts[own.findLastIndex(isNoise)] ?? 0;
  });
}

function curvesIn({ signals, weights }: Signals, windows: Slice[]): Float64Array[] {
  const units = signals.map((own) => {
    const length = Math.sqrt(dot(own, own));
    return own.map((value) => value / length);
  });
  return windows.map(([start, end]) => {
    const [mostInside] = eigenOf(dotProducts(units.map((own) => own.subarray(start, end)))).vectors;
    const [weighted] = combineRows([mostInside], units);
    const sign = Math.sign(sum(weighted));
    const curve = weighted.map((value, row) => (weights[row] > 0 ? (sign * value) / weights[row] : 0));
    const top = max(curve)!;
    return curve.map((value) => value / top);
  });
}

/** Undefined where the windows leave no independent curves. */
function resolve(data: Signals, windows: Slice[]): Resolved | undefined {
  if (windows.some(([start, end]) => end - start < 2)) return undefined;
  const curves = curvesIn(data, windows);
  const sums = curves.every((curve) => curve.every(Number.isFinite)) ? unmixing(curves, data.weights) : undefined;
  return sums && { curves, sums, intensities: combineRows(sums, data.xray.values) };
}

/** `others` are windows that could as well have been chosen. */
function factorsOf(data: Signals, windows: Slice[], others: Slice[][]): Factor[] {
  const { q, frames, sigma } = data.xray;
  const resolved = resolve(data, windows);
  if (!resolved) return [];
  const outlines = resolved.curves.map((curve, row) => outlineOf(curve, windows[row][1] - windows[row][0]));
  if (outlines.some((outline) => min(outline)! < -DEEPEST_DIP * max(outline)!)) return [];
  const variants = others.flatMap((other) => resolve(data, other) ?? []);
  return combineErrors(resolved.sums, sigma).map((errors, row) => {
    const profile = { q, intensity: resolved.intensities[row], sigma: errors };
    const fit = anyGuinier(profile);
    const rg = fit?.rgAngstrom ?? NaN;
    const moves = variants.map(({ intensities }) => {
      const moved =
        fit && findGuinier({ ...profile, intensity: intensities[row] }, { first: fit.first, last: fit.last });
      return Math.abs((moved?.rgAngstrom ?? 0) - rg);
    });
    const error = Math.hypot(fit?.rgErrorAngstrom ?? NaN, max(moves) ?? NaN);
    const isSettled = error <= LARGEST_RG_ERROR * rg;
    const [start, end] = windows[row];
    return {
      window: [frames[start], frames[end - 1]],
      curve: resolved.curves[row],
      peakFrame: frames[maxIndex(outlines[row])],
      profile,
      rgAngstrom: isSettled ? rg : NaN,
      rgErrorAngstrom: isSettled ? error : NaN,
    };
  });
}

export function evolvingFactors(data: Signals): EvolvingFactors {
  const { xray, signals, wander } = data;
  if (signals.length === 0) return { cutFrames: [], forward: [], backward: [], factors: [] };
  const count = xray.frames.length;
  const step = Math.ceil(count / MAX_CUTS);
  const counts = [...range(step, count, step), count];
  const countsFromEnd = counts.map((taken) => count - taken + 1).reverse();
  const reversed = signals.map((own) => own.toReversed());
  const forward = evolving(signals, counts);
  const backward = evolving(reversed, countsFromEnd);
  // The first species to come is taken to be the first to go, as in a column.
  const windowsAt = (factor: number, widening: number): Slice[] => {
    const afterEnds = onsets(backward, countsFromEnd, wander, factor).reverse();
    return onsets(forward, counts, wander, factor).map((start, row) => {
      const end = count - afterEnds[row];
      const more = Math.round(widening * (end - start));
      return [Math.max(0, start - more), Math.min(count, end + more)];
    });
  };
  return {
    cutFrames: counts.map((taken) => xray.frames[taken - 1]),
    forward,
    backward: backward.map((own) => own.toReversed()),
    factors: factorsOf(data, windowsAt(1, WIDENING), [windowsAt(1, 0), windowsAt(1, 2 * WIDENING), windowsAt(1.5, 0)]),
  };
}
