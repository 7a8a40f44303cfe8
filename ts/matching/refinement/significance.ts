/**
 * How high noise scores in a whole search. Noise makes the score a smooth Gaussian field over position, orientation
 * and defocus, whose maxima above a level are counted by the expected Euler characteristic.
 */
import type { PoseAxes } from '../../compute/wasm/pose-fit';
import type { Grid } from '../../math/grid';
import { normalTail } from '../../math/statistics';
import { ALL_ROTATIONS } from '../plan/orientations';

/** How many significant picks noise may give in one search. */
const FALSE_PICKS = 0.1;
const AXES = ['turnX', 'turnY', 'turnZ', 'shiftX', 'shiftY', 'defocus'] as const;

/** How far a search reaches along each axis. `turnVolume` is in rad³. */
export function searchExtents(
  { size }: { size: readonly number[] },
  turnVolume: number,
  depthAngstrom: number,
): PoseAxes {
  const turn = Math.cbrt(turnVolume);
  return { turnX: turn, turnY: turn, turnZ: turn, shiftX: size[0], shiftY: size[1], defocus: depthAngstrom };
}

/** Each axis multiplies the chance at one point by 1 + extent·level/(√2π·width). */
export function maximaAbove(level: number, extents: PoseAxes, widths: PoseAxes): number {
  return AXES.reduce(
    (count, axis) => count * (1 + (extents[axis] * level) / (Math.sqrt(2 * Math.PI) * widths[axis])),
    normalTail(level),
  );
}

/** Narrows the range from `low` to `high` round the level at which a falling count comes down to `count`. */
export function bracketLevel(
  countAbove: (level: number) => number,
  count: number,
  low: number,
  high: number,
): { low: number; high: number } {
  while (high - low > 1e-6) {
    const middle = (low + high) / 2;
    if (countAbove(middle) > count) low = middle;
    else high = middle;
  }
  return { low, high };
}

/** The level above which noise has `count` maxima. */
export function levelOfMaxima(extents: PoseAxes, widths: PoseAxes, count = FALSE_PICKS): number {
  return bracketLevel((level) => maximaAbove(level, extents, widths), count, 1, 20).high;
}

/** The threshold of a search of the whole image at every orientation, over `depthAngstrom` of defocus. */
export function wholeSearchThreshold(image: Grid, depthAngstrom: number, widths: PoseAxes): number {
  return levelOfMaxima(searchExtents(image, ALL_ROTATIONS, depthAngstrom), widths);
}
