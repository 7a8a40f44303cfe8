/** The share of noise to expect in a list of picks, from the count of noise's maxima and the share of them that a search finds. */
import type { PoseAxes } from '../../compute/wasm/pose-fit';
import { bracketLevel, maximaAbove } from './significance';

const LEVEL_STEP = 0.05;
/** Maxima this much higher than a level are too rare to add to its count. */
const LEVEL_RANGE = 2;

/**
 * The count of maxima is an upper bound on picks: several can lie on one spot, and the image's edges and the local
 * variance damp them. On simulated noise about this share of them remains, and less of a round particle's.
 */
const PICKS_PER_MAXIMUM = 0.2;

export interface NoiseField {
  extents: PoseAxes;
  widths: PoseAxes;
  sphericalShare: number;
  recallAt(score: number): number;
}

/** On simulated noise, the search finds a maximum about as often as the square of its recall for a particle of that score. */
export function noisePicksAbove(level: number, { extents, widths, sphericalShare, recallAt }: NoiseField): number {
  let count = 0;
  for (let low = level; low < level + LEVEL_RANGE; low += LEVEL_STEP) {
    count +=
      recallAt(low + LEVEL_STEP / 2) ** 2 *
      (maximaAbove(low, extents, widths) - maximaAbove(low + LEVEL_STEP, extents, widths));
  }
  return PICKS_PER_MAXIMUM * (1 - sphericalShare) ** 2 * count;
}

/** The lowest level, from `lowest` on, above which noise gives at most `count` picks. */
export function levelOfNoisePicks(count: number, lowest: number, noiseAbove: (level: number) => number): number {
  return bracketLevel(noiseAbove, count, lowest, lowest + 20).high;
}

/** For scores in falling order, the lowest rate of any list that holds each (its q-value). */
export function falseDiscoveryRates(scores: readonly number[], noiseAbove: (level: number) => number): number[] {
  const rates = scores.map((score, rank) => Math.min(1, noiseAbove(Math.max(1, score)) / (rank + 1)));
  for (let rank = rates.length - 2; rank >= 0; rank--) rates[rank] = Math.min(rates[rank], rates[rank + 1]);
  return rates;
}
