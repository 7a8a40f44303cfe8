import { IDENTITY } from '../../../math/rotation';
import { BLOCK_ROTATIONS, type BlockResult, type Correlator, type CorrelatorSetup, type Layer } from '../../correlator';
import { Gpu } from '../gpu';
import { batchSizeFor, pairsInTime, pairsThatFit } from './batch-size';
import { parseHits } from './hit-list';
import { compileSearchKernels } from './kernels';
import { takeTotals } from './layer-group';
import { Pipeline, type SearchDevice } from './pipeline';
import { uploadVolume } from './volume';

/** Windows resets a GPU that is busy for 2 s. This is far below that, and keeps a desktop responsive. */
const SUBMISSION_SECONDS = 0.05;

class GpuCorrelator implements Correlator {
  readonly backend = 'gpu';
  readonly workers = 1;
  /** One block runs, one waits in the queue, and the hits of a third are taken in. */
  readonly concurrency = 3;
  private pipeline?: Pipeline;
  private layerCount = 0;

  /** `pairs` is how many pairs of a quad and a layer a submission may hold. */
  constructor(
    private readonly device: SearchDevice,
    private readonly pairs: number,
  ) {}

  async load(layers: readonly Layer[]): Promise<void> {
    this.pipeline?.destroy();
    this.layerCount = layers.length;
    const size = batchSizeFor(this.pairs, layers.length);
    this.pipeline = await this.device.gpu.checked(() => new Pipeline(this.device, size, layers));
  }

  async correlate(rotations: Float32Array): Promise<BlockResult> {
    const { gpu } = this.device;
    const pipeline = this.pipeline!;
    const count = rotations.length / 9;
    let needed: number[] | undefined;
    // A full list spoils neither the sums nor the count, so the block is redone with room for all, and without sums.
    for (;;) {
      const lists = await gpu.checked(() => {
        needed?.forEach((hitCount, group) => pipeline.groups[group].hits.reserve(hitCount));
        pipeline.submitBlock(rotations, { addsToSums: !needed });
        return gpu.readEach(pipeline.groups.flatMap(({ hits, buffers }) => [hits.buffer, buffers.norms]));
      });
      const found = pipeline.groups.map(({ firstLayer }, group) => parseHits(lists[2 * group], firstLayer));
      needed = found.map((list) => list.count);
      if (found.some(({ hits }) => !hits)) continue;

      const norms = new Float32Array(count * this.layerCount);
      pipeline.groups.forEach(({ firstLayer }, group) => {
        const { buffer, byteOffset, length } = lists[2 * group + 1];
        new Float32Array(buffer, byteOffset, length).forEach((norm, index) => {
          const layer = firstLayer + Math.floor(index / BLOCK_ROTATIONS);
          const rotation = index % BLOCK_ROTATIONS;
          if (rotation < count) norms[rotation * this.layerCount + layer] = norm;
        });
      });
      return { hits: found.flatMap(({ hits }) => hits!), norms };
    }
  }

  async takeSums(): Promise<Float64Array[]> {
    const sums: Float64Array[] = [];
    for (const group of this.pipeline?.groups ?? []) sums.push(...(await takeTotals(this.device.gpu, group)));
    return sums;
  }

  close(): void {
    this.device.gpu.close();
  }
}

/** Times a few batches on a blank layer. */
async function pairsPerSubmission(device: SearchDevice, seconds: number): Promise<number> {
  const { gpu, setup } = device;
  const { width, height, box } = setup;
  const fitting = pairsThatFit(gpu, setup);
  const size = batchSizeFor(Math.min(fitting, 8), 1);
  const blank = {
    pixels: new Float32Array(width * height),
    normWeights: new Float32Array(box * box),
    window: { x: 0, y: 0, width, height },
  };
  const quiet = { ...device, setup: { ...setup, threshold: 1 } };
  const pipeline = await gpu.checked(() => new Pipeline(quiet, size, [blank]));
  const timely = await pairsInTime(seconds, size.quads, (quads) =>
    gpu.checked(() => {
      pipeline.submitBlock(
        Float32Array.from({ length: 36 * quads }, (_, at) => IDENTITY[at % 9]),
        { addsToSums: true },
      );
      return gpu.read(pipeline.groups[0].buffers.norms);
    }),
  );
  pipeline.destroy();
  return Math.min(fitting, timely);
}

/** A correlator on one board. Throws BackendLost if the board cannot hold the job. */
export async function openGpuCorrelator(
  adapter: GPUAdapter,
  setup: CorrelatorSetup,
  submissionSeconds = SUBMISSION_SECONDS,
): Promise<Correlator> {
  const gpu = await Gpu.open(adapter);
  try {
    const kernels = await compileSearchKernels(gpu, setup);
    const device = { gpu, setup, kernels, slabs: await gpu.checked(() => uploadVolume(gpu, setup)) };
    return new GpuCorrelator(device, await pairsPerSubmission(device, submissionSeconds));
  } catch (error) {
    gpu.close();
    throw error;
  }
}
