/** What a search will cost, whatever its strategy. */
import type { RunOptions } from '../../compute/runtime';

export interface SearchEstimate {
  correlations: number;
  tiles: number;
  memoryBytes: number;
  /** For the checkpoint and all outputs. */
  diskBytes: number;
  /** From a short run on this machine's back end. */
  seconds: number;
  /** Where the time depends on what is in the image: from an empty one to a crowded one. */
  secondsRange?: [least: number, most: number];
}

/** It takes a few seconds, since it times the back end. */
export function estimateSearch(
  prepared: { estimate(options: RunOptions): Promise<SearchEstimate> },
  options: RunOptions = {},
): Promise<SearchEstimate> {
  return prepared.estimate(options);
}
