/** The correlator on one GPU. Its answers are not checked here: see ts/compute/check. */
import { normalTail } from '../../../math/statistics';
import { BackendLost, WrongAnswer } from '../../backend-lost';
import { BLOCK_ROTATIONS, type BlockResult, type Correlator, type CorrelatorSetup, type Layer } from '../../correlator';
import { Gpu } from '../gpu';
import { BlockQueue, MAX_ROUND_BLOCKS, quadsOf, type BlockRequest } from './block-queue';
import { BLOCK_QUADS, compileSearchKernels, ELEMENT_BYTES } from './kernels';
import { takeTotals } from './layer-group';
import { Pace, SUBMISSION_SECONDS } from './pace';
import { Pipeline, type SearchDevice } from './pipeline';
import { uploadVolume } from './volume';

/** The queue outlasts a host that looks for results every 100 ms, as Firefox does, and the checks on this thread. */
const QUEUE_SECONDS = 0.4;
/** One block runs, one waits, and the hits of a third are taken in. */
const MIN_QUEUE_BLOCKS = 3;
const MAX_QUEUE_BLOCKS = 8 * MAX_ROUND_BLOCKS;
/** The list is read back before its length is known: this many hits, and twice what recent blocks had. */
const SPARE_HITS = 256;
const HIT_MEMORY_PER_BLOCK = 0.99;

export interface GpuCorrelator extends Correlator {
  /** What a block takes at the rate of late. Undefined until that is measured. */
  readonly blockSeconds?: number;
  /** Given a `threshold`, it lists the hits above that in place of the set-up's. */
  correlate(rotations: Float32Array, threshold?: number): Promise<BlockResult>;
}

class Board implements GpuCorrelator {
  readonly backend = 'gpu';
  readonly workers = 1;
  private readonly pace: Pace;
  private queue?: BlockQueue;
  private blockQuads = BLOCK_QUADS;
  /** The most hits that a block has had of late. */
  private recentHits = 0;

  constructor(
    private readonly device: SearchDevice,
    private readonly submissionSeconds: number,
  ) {
    this.pace = new Pace(ELEMENT_BYTES * device.setup.width * device.setup.height);
  }

  get blockSeconds(): number | undefined {
    if (!this.queue || !this.pace.isMeasured) return undefined;
    return (this.blockQuads * this.queue.pipeline.layerCount) / this.pace.pairsPerSecond;
  }

  get concurrency(): number {
    const blocks = Math.ceil(QUEUE_SECONDS / (this.blockSeconds ?? Infinity));
    return Math.max(MIN_QUEUE_BLOCKS, Math.min(blocks, MAX_QUEUE_BLOCKS));
  }

  async load(layers: readonly Layer[]): Promise<void> {
    const { device } = this;
    this.queue?.destroy();
    this.queue = await device.gpu.checked(
      () => new BlockQueue(device, new Pipeline(device, layers), this.pace, this.submissionSeconds),
    );
  }

  async correlate(rotations: Float32Array, threshold = this.device.setup.threshold): Promise<BlockResult> {
    const { positions, hitCapacity } = this.queue!.pipeline;
    const isUsual = threshold === this.device.setup.threshold;
    if (isUsual) this.blockQuads = quadsOf(rotations);
    const byChance = (rotations.length / 9) * positions * normalTail(Math.max(-8, Math.min(threshold, 8)));
    const hitRoom = Math.min(hitCapacity, Math.ceil(SPARE_HITS + 2 * Math.max(byChance, this.recentHits)));
    const result = await this.withAllHits({ rotations, threshold, addsToSums: !this.device.setup.hitsOnly, hitRoom });
    if (isUsual) this.recentHits = Math.max(result.hits.length, HIT_MEMORY_PER_BLOCK * this.recentHits);
    return result;
  }

  async takeSums(): Promise<Float64Array[]> {
    const sums: Float64Array[] = [];
    for (const group of this.queue?.pipeline.groups ?? []) sums.push(...(await takeTotals(this.device.gpu, group)));
    return sums;
  }

  close(): void {
    this.device.gpu.close();
  }

  /** A list that is too short spoils neither the sums nor the count, so the block is redone for its hits alone. */
  private async withAllHits(request: BlockRequest): Promise<BlockResult> {
    const queue = this.queue!;
    const { positions, hitCapacity } = queue.pipeline;
    const { hitCount, hits, norms } = await queue.run(request);
    if (hits) return { hits, norms };
    if (hitCount > BLOCK_ROTATIONS * positions) throw new WrongAnswer('it counted more hits than there are values');

    const again = { ...request, addsToSums: false, hitRoom: Math.min(hitCount, hitCapacity) };
    if (hitCount > hitCapacity) return { hits: await this.inHalves(again), norms };
    const redone = await queue.run(again);
    if (redone.hitCount !== hitCount) throw new WrongAnswer('the same block gave other hits a second time');
    return { hits: redone.hits!, norms };
  }

  /** The cut falls between quads, which keeps every bit of every value. */
  private async inHalves(request: BlockRequest): Promise<BlockResult['hits']> {
    const { rotations, hitRoom } = request;
    const firstHalf = 4 * Math.floor(quadsOf(rotations) / 2);
    if (firstHalf === 0) throw new BackendLost(`four rotations have more hits than the ${hitRoom} that its list holds`);
    const first = await this.withAllHits({ ...request, rotations: rotations.subarray(0, 9 * firstHalf) });
    const second = await this.withAllHits({ ...request, rotations: rotations.subarray(9 * firstHalf) });
    for (const hit of second.hits) hit.rotation += firstHalf;
    return first.hits.concat(second.hits);
  }
}

/** A correlator on one board. Throws BackendLost if the board cannot hold the job. */
export async function openGpuCorrelator(
  adapter: GPUAdapter,
  setup: CorrelatorSetup,
  submissionSeconds = SUBMISSION_SECONDS,
): Promise<GpuCorrelator> {
  const gpu = await Gpu.open(adapter);
  try {
    const kernels = await compileSearchKernels(gpu, setup);
    const slabs = await gpu.checked(() => uploadVolume(gpu, setup));
    return new Board({ gpu, setup, kernels, slabs }, submissionSeconds);
  } catch (error) {
    gpu.close();
    throw error;
  }
}
