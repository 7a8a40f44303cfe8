/** The share of noise to expect in a list of picks, from the count of noise's maxima and the share of them that a search finds. */
import type { PoseAxes } from '../../compute/wasm/pose-fit';
import { maximaAbove } from './significance';

const LEVEL_STEP = 0.05;
/** Maxima this much higher than a level are too rare to add to its count. */
const LEVEL_RANGE = 2;

/** A maximum of noise is found as often as a particle of the same score. */
export function noisePicksAbove(
  level: number,
  extents: PoseAxes,
  widths: PoseAxes,
  recallAt: (score: number) => number,
): number {
  let count = 0;
  for (let low = level; low < level + LEVEL_RANGE; low += LEVEL_STEP) {
    count +=
      recallAt(low + LEVEL_STEP / 2) *
      (maximaAbove(low, extents, widths) - maximaAbove(low + LEVEL_STEP, extents, widths));
  }
  return count;
}

/** For scores in falling order, the lowest rate of any list that holds each (its q-value). */
export function falseDiscoveryRates(scores: readonly number[], noiseAbove: (level: number) => number): number[] {
  const rates = scores.map((score, rank) => Math.min(1, noiseAbove(Math.max(1, score)) / (rank + 1)));
  for (let rank = rates.length - 2; rank >= 0; rank--) rates[rank] = Math.min(rates[rank], rates[rank + 1]);
  return rates;
}
