/** What every strategy's scan hands to the stages after it. */
import type { PoseAxes } from '../../compute/wasm/pose-fit';
import type { RefineLimits } from '../refinement/climb';
import type { Candidates, NarrowingRules } from '../refinement/narrow';
import type { Particle, SearchResult } from '../result';
import type { TemplateSpectrum } from '../plan/spectrum';

export interface Picks {
  candidates: Candidates;
  /** A candidate's peak, at the search image's pixels. `rank` is its particle's place in the list, from 0. */
  peakOf(candidate: number, rank: number): Pick<Particle, 'peak' | 'minusLogP'>;
  /** The scores of the first candidates, which are refined whatever narrowing makes of them. */
  certainScores: number[];
  /** `cutSds` is how far under a barely significant particle the cuts lie. */
  narrowing: Pick<NarrowingRules, 'cellAngstrom' | 'firstBeam' | 'defocusRangeAngstrom'> & {
    firstBandAngstrom: number;
    cutSds: number;
  };
  /** Whether the scan's grid was the user's own, on which a pose may lie off its peak, and refinement keeps to limits. */
  isOnGrid: boolean;
  limits: RefineLimits;
  /** All that the search could reach, and the least that its threshold may be. */
  extents: PoseAxes;
  leastThreshold: number;
  /** The share of the maxima of a score that the search finds, or more. */
  recallAt(score: number): number;
  /** Where candidates were left out to bound the work, in pixels of the input image. */
  crowded: { x: number; y: number }[];
  spectrum?: TemplateSpectrum;
  records: Pick<SearchResult, 'survival' | 'plan' | 'scoreMap' | 'templateSds' | 'hits' | 'planeMaps'>;
}
