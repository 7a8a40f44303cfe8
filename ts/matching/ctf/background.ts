/** Separates the Thon rings from the smooth background of a power spectrum. */
import { interpolateLinearly } from '../../math/linear-interpolation';
import { SECTORS, shellSums, type PolarSpectrum } from './spectrum';

/** A Gaussian whose SD is this share of k² leaves nine tenths of the first ring, whatever the defocus. */
const WIDEST_SHARE = 0.35;
/** The same for a Gaussian whose SD is this share of a ring's width. */
const RING_SHARE = 0.4;
const LEAST_WIDTH_SHELLS = 2;
/** A bin this many SDs above the brightest ring holds a crystal's reflection. */
const SPIKE_SDS = 5;

/** The SD, in shells, of the Gaussian that smooths at a shell. */
export type SmoothingWidth = (shell: number) => number;

export const wideSmoothing: SmoothingWidth = (shell) => Math.max(LEAST_WIDTH_SHELLS, WIDEST_SHARE * shell);

/** Once the rings' width is known, narrower smoothing also follows bumps such as that of water at 3.7 Å. */
export function smoothingBetween(ringShells: (shell: number) => number): SmoothingWidth {
  return (shell) => Math.max(LEAST_WIDTH_SHELLS, Math.min(wideSmoothing(shell), RING_SHARE * ringShells(shell)));
}

/** Each bin's power over the background, less 1, times its count. Noise gives it a variance of that count. */
export function excessOf(spectrum: PolarSpectrum, width: SmoothingWidth): Float64Array {
  const { powers, counts } = spectrum;
  const shellCounts = shellSums(counts);
  const means = shellSums(powers).map((sum, shell) => sum / shellCounts[shell] || Number.MIN_VALUE);
  // Logarithms follow a steep fall, but their mean lies too low. The second pass puts that right.
  const rough = smoothShells(means.map(Math.log), shellCounts, width, 'line').map(Math.exp);
  const ratios = means.map((mean, shell) => mean / rough[shell]);
  const corrections = smoothShells(ratios, shellCounts, width, 'mean');
  return powers.map((power, bin) => {
    const shell = Math.floor(bin / SECTORS);
    const count = counts[bin];
    const excess = count > 0 ? power / (rough[shell] * corrections[shell]) - count : 0;
    return Math.min(excess, count + 2 * SPIKE_SDS * Math.sqrt(count)) || 0;
  });
}

/** The weighted mean round each shell, or the value there of a straight line against the logarithm of k². */
export function smoothShells(
  values: Float64Array,
  weights: Float64Array,
  width: SmoothingWidth,
  shape: 'mean' | 'line',
): Float64Array {
  const last = values.length - 1;
  const logs = values.map((_, shell) => Math.log(shell + 0.5));
  const knots = [0];
  while (knots.at(-1)! < last) knots.push(Math.min(last, knots.at(-1)! + Math.ceil(width(knots.at(-1)!) / 4)));
  const smoothed = knots.map((knot) => {
    const sd = width(knot);
    const sums = { weight: 0, x: 0, xx: 0, y: 0, xy: 0 };
    for (let shell = Math.max(0, Math.ceil(knot - 3 * sd)); shell <= Math.min(last, knot + 3 * sd); shell++) {
      const weight = weights[shell] * Math.exp(-0.5 * ((shell - knot) / sd) ** 2);
      if (weight === 0) continue;
      const x = logs[shell] - logs[knot];
      sums.weight += weight;
      sums.x += weight * x;
      sums.xx += weight * x * x;
      sums.y += weight * values[shell];
      sums.xy += weight * x * values[shell];
    }
    if (sums.weight === 0) return 0;
    const spread = sums.xx - sums.x ** 2 / sums.weight;
    const hasSlope = shape === 'line' && spread > 1e-9 * sums.weight;
    const slope = hasSlope ? (sums.xy - (sums.x * sums.y) / sums.weight) / spread : 0;
    return (sums.y - slope * sums.x) / sums.weight;
  });
  const shells = values.map((_, shell) => shell);
  return interpolateLinearly(knots, smoothed, shells);
}
