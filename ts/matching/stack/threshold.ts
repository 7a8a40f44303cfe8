/** Holds a stack's false picks to those of one search, however many strips it is searched in. */
import { normalTail } from '../../math/statistics';

/** Two of position, three of orientation, and the defocus. */
const AXES = 6;

/** The number of noise's maxima above a level is in proportion to this. */
function maximaAbove(level: number): number {
  return normalTail(level) * level ** AXES;
}

/** The level that noise passes in a whole stack as often as it passes `threshold` in a `share` of that. */
export function thresholdOfWhole(threshold: number, share: number): number {
  const wanted = share * maximaAbove(threshold);
  let low = threshold;
  let high = threshold + 10;
  while (high - low > 1e-6) {
    const middle = (low + high) / 2;
    if (maximaAbove(middle) > wanted) low = middle;
    else high = middle;
  }
  return low;
}
