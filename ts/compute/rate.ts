/** Times a back end on noise. */
import { Random } from '../math/random';
import { randomRotation } from '../math/rotation';
import { BLOCK_ROTATIONS, type Correlator, type CorrelatorSetup, type Layer } from './correlator';

export interface Workload {
  /** The edge of the image, in pixels. */
  size: number;
  box: number;
  planes: number;
  /** A screen keeps no sums, and has a lower threshold. */
  screen?: boolean;
}

/** Noise of the right size costs what real data does. The threshold lets a realistic few values through. */
export function noiseProblem({ size, box, planes, screen }: Workload): { setup: CorrelatorSetup; layers: Layer[] } {
  const random = new Random(1);
  const noise = (count: number): Float32Array =>
    new Float32Array(count).map(() => Math.sqrt(3) * random.between(-1, 1));
  const reach = box / 2 + 2;
  const volume = { edge: box, reach, values: noise(2 * (reach + 1) * (2 * reach + 1) ** 2) };
  // The transform of a real template is symmetric in the plane kx = 0. Zeros are the simplest way to be so.
  for (let at = 0; at < volume.values.length; at += 2 * (reach + 1)) volume.values.fill(0, at, at + 2);
  const layer = {
    pixels: noise(size * size),
    normWeights: new Float32Array(box * box).fill(box * box),
    window: { x: 0, y: 0, width: size, height: size },
  };
  return {
    setup: { volume, width: size, height: size, box, threshold: screen ? 4 : 5, hitsOnly: screen },
    layers: Array(planes).fill(layer),
  };
}

/** Correlations a second, from the first of a series of growing rounds that lasts half of `seconds`. */
export async function measureRate(
  correlator: Correlator,
  layers: readonly Layer[],
  seconds: number,
  signal?: AbortSignal,
): Promise<number> {
  const random = new Random(2);
  await correlator.load(layers);
  async function secondsFor(rotationsPerWorker: number): Promise<number> {
    const blockSize = Math.min(rotationsPerWorker, BLOCK_ROTATIONS);
    let blocksLeft = (correlator.workers * rotationsPerWorker) / blockSize;
    async function keepBusy(): Promise<void> {
      while (blocksLeft-- > 0) {
        signal?.throwIfAborted();
        const rotations = Array.from({ length: blockSize }, () => randomRotation(random));
        await correlator.correlate(Float32Array.from(rotations.flat()));
      }
    }
    const startMs = performance.now();
    await Promise.all(Array.from({ length: correlator.concurrency }, keepBusy));
    return (performance.now() - startMs) / 1000;
  }

  await secondsFor(4);
  for (let rotations = 4; ; rotations *= 2) {
    const elapsed = await secondsFor(rotations);
    if (2 * elapsed >= seconds) return (correlator.workers * rotations * layers.length) / elapsed;
  }
}
