import type { Grid } from '../../math/grid';
import { normalTail } from '../../math/statistics';
import { ALL_ROTATIONS } from '../plan/orientations';
import type { PreparedSearch } from '../plan/prepare';
import type { RefineLimits } from './climb';
import type { Move } from './pose-band';
import type { NarrowingCuts } from './refiner';

/** How many significant picks noise may give in one search. */
const FALSE_PICKS = 0.1;

/**
 * Noise makes the score a smooth Gaussian field over position, orientation and defocus. This is the level above which
 * it has FALSE_PICKS maxima, by the expected Euler characteristic: each axis of `extents` multiplies the chance at one
 * point by 1 + extent·level/(√2π·width).
 */
export function levelOfMaxima(extents: Move, widths: Move): number {
  const maxima = (level: number): number =>
    extents.reduce(
      (count, extent, axis) => count * (1 + (extent * level) / (Math.sqrt(2 * Math.PI) * widths[axis])),
      normalTail(level),
    );
  let low = 1;
  let high = 20;
  while (high - low > 1e-6) {
    const middle = (low + high) / 2;
    if (maxima(middle) > FALSE_PICKS) low = middle;
    else high = middle;
  }
  return high;
}

/** The threshold for refined scores, over all that refinement could reach from the scan's grid. */
export function refinedThresholdOf(prepared: PreparedSearch, limits: RefineLimits, widths: Move): number {
  const { orientations, planeOffsetsAngstrom: planes, inputs } = prepared;
  const ball = (4 / 3) * Math.PI * limits.angleRad ** 3;
  const turns = Math.cbrt(Math.min(ALL_ROTATIONS, orientations.count * Math.min(ball, orientations.stepRad ** 3)));
  const depth = planes.at(-1)! - planes[0] + 2 * limits.defocusAngstrom;
  return Math.max(
    prepared.threshold,
    levelOfMaxima([turns, turns, turns, inputs.image.size[0], inputs.image.size[1], depth], widths),
  );
}

/** The threshold of a search of the whole image at every orientation, over `depthAngstrom` of defocus. */
export function wholeSearchThreshold({ size }: Grid, depthAngstrom: number, widths: Move): number {
  const turns = Math.cbrt(ALL_ROTATIONS);
  return levelOfMaxima([turns, turns, turns, size[0], size[1], depthAngstrom], widths);
}

/**
 * What a candidate must reach on its way to `threshold`. The search pixel holds `powerShare` of the template, so its score
 * lies about √share times the final one, with the rest of the noise as scatter. Each cut is 2.5 SDs below that, less what
 * an unfinished climb still has to gain.
 */
export function narrowingCuts(threshold: number, powerShare: number): NarrowingCuts {
  const atSearchPixel = Math.sqrt(powerShare) * threshold - 2.5 * Math.sqrt(Math.max(0, 1 - powerShare));
  return { first: atSearchPixel - 1.2, second: atSearchPixel - 0.4, last: threshold - 1 };
}
