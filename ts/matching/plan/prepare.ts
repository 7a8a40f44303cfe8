/** Checks a search, whitens its image, and lays out its work by its strategy. */
import type { RunOptions } from '../../compute/runtime';
import { threadsFor } from '../../compute/threads';
import { normalTailInverse } from '../../math/statistics';
import { gridPicks } from '../picking/grid-picks';
import type { Picks } from '../picking/picks';
import { screenPicks } from '../picking/screen-picks';
import type { CascadePlan, Orientations } from '../result';
import { scanGrid } from '../scan/grid-scan';
import type { ScanRange, ScanSummary } from '../scan/loop';
import type { ScanReader, ScanWriter } from '../scan/record';
import { screen, screenPasses } from '../scan/screen';
import type { SearchSettings, SettingsInput } from '../settings';
import { prepareBasis, type SearchBasis, type SearchInputs } from './basis';
import { planCascade } from './cascade';
import { estimateCascade } from './cascade-estimate';
import type { SearchEstimate } from './estimate';
import { planGrid } from './grid';
import { estimateGrid } from './grid-estimate';
import { cascadeMemoryBytes, gridMemoryBytes } from './memory';

export type { SearchInputs } from './basis';

/** A checked search, ready to be scanned. Its strategy is in the four functions, and nowhere else. */
export interface PreparedSearch extends SearchBasis {
  orientations: Orientations;
  planeOffsetsAngstrom: number[];
  /** The level that noise passes once among the scan's values. */
  threshold: number;
  /** A scan is divided into units, which checkpoints and shards count. */
  unitCount: number;
  /** Of a cascade: its plan, and a line that differs between any two screens. */
  plan?: CascadePlan;
  screen?: string;
  /** Correlates a range of units, and commits them to `writer`. */
  scan(writer: ScanWriter, range: ScanRange, options: RunOptions): Promise<ScanSummary>;
  /** Reads a whole scan. */
  pick(reader: ScanReader, options: RunOptions): Promise<Picks>;
  estimate(options: RunOptions): Promise<SearchEstimate>;
  /** At its peak. */
  memoryBytes(threads: number, options: RunOptions): number;
}

function onGrid(basis: SearchBasis): PreparedSearch {
  const plan = planGrid(basis);
  return {
    ...plan,
    scan: (writer, range, options) => scanGrid(plan, writer, range, options),
    pick: (reader, options) => gridPicks(plan, reader, options),
    estimate: (options) => estimateGrid(plan, options),
    memoryBytes: (threads, options) => gridMemoryBytes(plan, threads, options),
  };
}

function asCascade(basis: SearchBasis): PreparedSearch {
  const layout = planCascade(basis);
  const { bandAngstrom, pixelAngstrom, orientations, planes, threshold } = layout.plan;
  return {
    ...layout,
    screen: `${bandAngstrom} Å, ${pixelAngstrom.toFixed(4)} Å a pixel, ${orientations} × ${planes}, above ${threshold}, ${layout.perCell} in ${layout.cellAngstrom} Å`,
    threshold: normalTailInverse(1 / layout.plan.values),
    unitCount: screenPasses(layout).at(-1)!.endUnit,
    scan: (writer, range, options) => screen(layout, writer, range, options),
    pick: (reader, options) => screenPicks(layout, reader, options),
    estimate: (options) => estimateCascade(layout, options),
    memoryBytes: (threads, options) => cascadeMemoryBytes(layout, threads, options),
  };
}

const STRATEGIES: Record<SearchSettings['strategy'], (basis: SearchBasis) => PreparedSearch> = {
  exhaustive: onGrid,
  fast: onGrid,
  cascade: asCascade,
};

export function prepareSearch(inputs: SearchInputs, given: SettingsInput, options: RunOptions = {}): PreparedSearch {
  const basis = prepareBasis(inputs, given, options);
  return STRATEGIES[basis.settings.strategy](basis);
}

/** The same options, with as many threads as the memory has room for, unless they give a number. */
export function withFittingThreads<Options extends RunOptions>(prepared: PreparedSearch, options: Options): Options {
  return { ...options, threads: threadsFor((threads) => prepared.memoryBytes(threads, options), options) };
}
