/** What an exhaustive or fast search will cost. */
import type { SearchEstimate } from './estimate';
import { BackendLost } from '../../compute/backend-lost';
import { openCorrelator } from '../../compute/choose';
import { measureRate } from '../../compute/rate';
import { runtimeOf, type RunOptions } from '../../compute/runtime';
import { normalTail } from '../../math/statistics';
import { LayerMaker } from '../scan/layers';
import type { GridPlan } from './grid';
import { gridMemoryBytes } from './memory';
import { correlatorSetup } from '../scan/grid-scan';

const TIMING_SECONDS = 1;
const TIMING_PIXELS = 8e6;
/** What refining and narrowing a peak cost, in correlations of one particle's box, and peaks that are not noise. */
const REFINEMENT_BOXES = 400;
const NARROWING_BOXES = 4;
const REAL_PEAKS = 20;

function diskBytesOf({ inputs, searchImage, planeOffsetsAngstrom, orientations, expectedHits }: GridPlan): number {
  const edge = Math.max(searchImage.size[0], searchImage.size[1]);
  // Two sums of doubles, twice while they are replaced, and four maps in SMAP's padded square.
  const maps = planeOffsetsAngstrom.length * (32 * searchImage.values.length + 16 * 1.2 * edge ** 2);
  const potentials =
    4 * (inputs.template.volume.values.length + Math.min(512, 2.5 * inputs.template.volume.size[0]) ** 3);
  return Math.round(maps + potentials + 40 * expectedHits + 130 * orientations.count);
}

/** What a search will cost. It takes a few seconds, since it times the back end. */
export async function estimateGrid(plan: GridPlan, options: RunOptions = {}): Promise<SearchEstimate> {
  const { correlations, tiling, passes, scanImage, inputs, lowestPeak, lowestCandidate } = plan;
  const area = tiling.width * tiling.height;
  const { cores } = runtimeOf(options);
  const threads = options.threads ?? cores;
  const layers = Math.min(passes[0].tilePlanes.length * passes[0].sweep.flips.length, Math.ceil(TIMING_PIXELS / area));
  const setup = correlatorSetup(plan);
  const layer = new LayerMaker(plan).layerOf(0);
  const timed = async (given: RunOptions): Promise<{ backend: string; pixelsPerSecond: number }> => {
    // More threads than cores gain nothing, and would take long to start.
    const correlator = await openCorrelator(setup, { ...given, threads: Math.min(threads, cores) });
    const timing = measureRate(correlator, Array(layers).fill(layer), TIMING_SECONDS, options.signal);
    return { backend: correlator.backend, pixelsPerSecond: area * (await timing.finally(() => correlator.close())) };
  };
  const onCpu = { ...options, backend: 'cpu' as const, onNotice: undefined };
  const scanning = await timed(options).catch((error) =>
    error instanceof BackendLost ? timed(onCpu) : Promise.reject(error),
  );
  const refining = scanning.backend === 'cpu' ? scanning : await timed(onCpu);

  const peaksAbove = (level = Infinity): number =>
    level < 20 ? correlations * scanImage.values.length * normalTail(level) : 0;
  const boxes =
    REFINEMENT_BOXES * (REAL_PEAKS + peaksAbove(lowestPeak)) + NARROWING_BOXES * peaksAbove(lowestCandidate);
  const boxPixels = ((2 * inputs.template.radiusAngstrom) / inputs.image.pixelAngstrom) ** 2;
  return {
    correlations,
    tiles: tiling.tiles.length,
    memoryBytes: gridMemoryBytes(plan, threads, options),
    diskBytes: diskBytesOf(plan),
    seconds:
      (correlations * tiling.tiles.length * area) / scanning.pixelsPerSecond +
      (boxes * boxPixels) / refining.pixelsPerSecond,
  };
}
