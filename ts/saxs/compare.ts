/** Interpolates a calculated curve, scales it to data, and gives χ². */
import { InputError } from '../errors';
import type { Curve, Profile } from '../formats/profile/profile';
import { cubicSpline } from '../math/cubic-spline';

/** `count` values from `low` to `high`, both included. */
export function evenlySpaced(low: number, high: number, count: number): Float64Array {
  return Float64Array.from({ length: count }, (_, index) => low + ((high - low) * index) / (count - 1));
}

/** The curve at other `q`, by a cubic spline. Throws where they run past it. */
export function interpolateCurve(curve: Curve, q: Float64Array): Float64Array {
  const low = curve.q[0];
  const high = curve.q[curve.q.length - 1];
  const slack = 1e-6 * high;
  if (q[0] < low - slack || q[q.length - 1] > high + slack) {
    const range = (from: number, to: number): string => `${from.toPrecision(4)} to ${to.toPrecision(4)} 1/Å`;
    throw new InputError(
      `q from ${range(q[0], q[q.length - 1])} runs past the curve, which covers ${range(low, high)}.`,
    );
  }
  // Intensity is even in q, so it leaves q = 0 level.
  return q.map(cubicSpline(curve.q, curve.intensity, low === 0 ? 0 : undefined));
}

export interface Comparison {
  /** The mean squared weighted residual. */
  chi2: number;
  /** `fit` is scale·calculated + offset, on the scale of the data. */
  scale: number;
  offset: number;
  fit: Float64Array;
}

export interface ComparisonOptions {
  /** True by default. */
  fitScale?: boolean;
  /** False by default. */
  fitOffset?: boolean;
}

/** Compares data with values calculated at the same q. */
export function compareAtPoints(
  { intensity, sigma }: Profile,
  calculated: Float64Array,
  { fitScale = true, fitOffset = false }: ComparisonOptions = {},
): Comparison {
  const weightedMean = (valueAt: (point: number) => number): number => {
    let sum = 0;
    let weights = 0;
    for (let point = 0; point < sigma.length; point++) {
      sum += valueAt(point) / sigma[point] ** 2;
      weights += 1 / sigma[point] ** 2;
    }
    return sum / weights;
  };
  const meanData = fitOffset ? weightedMean((point) => intensity[point]) : 0;
  const meanCurve = fitOffset ? weightedMean((point) => calculated[point]) : 0;
  const scale = fitScale
    ? weightedMean((point) => (calculated[point] - meanCurve) * (intensity[point] - meanData)) /
      weightedMean((point) => (calculated[point] - meanCurve) ** 2)
    : 1;
  const offset = meanData - scale * meanCurve;
  const fit = calculated.map((value) => scale * value + offset);
  const squares = fit.reduce((sum, value, point) => sum + ((intensity[point] - value) / sigma[point]) ** 2, 0);
  return { chi2: squares / fit.length, scale, offset, fit };
}

/** χ² of a calculated curve against data, after cubic interpolation. */
export function compareCurve(data: Profile, calculated: Curve, options: ComparisonOptions = {}): Comparison {
  const comparison = compareAtPoints(data, interpolateCurve(calculated, data.q), options);
  if (Number.isFinite(comparison.chi2)) return comparison;
  throw new InputError('χ² is undefined: an error of the data is zero, or the calculated curve is flat.');
}
