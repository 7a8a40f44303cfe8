/** Holds a stack's false picks to those of one search, however many strips it is searched in. */
import { normalTail } from '../../math/statistics';
import { bracketLevel } from '../refinement/significance';

/** Two of position, three of orientation, and the defocus. */
const AXES = 6;

/** The number of noise's maxima above a level is in proportion to this. */
function maximaAbove(level: number): number {
  return normalTail(level) * level ** AXES;
}

/** The level that noise passes in a whole stack as often as it passes `threshold` in a `share` of that. */
export function thresholdOfWhole(threshold: number, share: number): number {
  return bracketLevel(maximaAbove, share * maximaAbove(threshold), threshold, threshold + 10).low;
}
