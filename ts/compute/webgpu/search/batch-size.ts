import type { CorrelatorSetup } from '../../correlator';
import type { Gpu } from '../gpu';
import { BLOCK_QUADS, ELEMENT_BYTES } from './kernels';

/** Past this, a larger batch saves next to nothing and takes memory from the layers. */
const MAX_WORK_BYTES = 2 ** 28;
/** With this many quads, reading and writing the sums costs an eighth of a pass. */
const AMPLE_QUADS = 8;

/** What one submission does: so many quads of rotations with so many layers. */
export interface BatchSize {
  quads: number;
  layers: number;
}

/** How many pairs of a quad and a layer fit the buffer between the two passes. */
export function pairsThatFit(gpu: Gpu, { width, height }: CorrelatorSetup): number {
  return Math.max(1, Math.floor(Math.min(gpu.maxBindingBytes, MAX_WORK_BYTES) / (ELEMENT_BYTES * width * height)));
}

/** Shares at most `pairs` between quads and layers. The quads divide a block evenly. */
export function batchSizeFor(pairs: number, layerCount: number): BatchSize {
  const wanted = Math.min(pairs, BLOCK_QUADS, Math.max(AMPLE_QUADS, pairs / layerCount));
  const quads = 2 ** Math.floor(Math.log2(wanted));
  return { quads, layers: Math.min(layerCount, Math.floor(pairs / quads)) };
}

/**
 * How many pairs the device does in `seconds`, at least 1. `run(quads)` does that many with one layer, and waits.
 * Some hosts only look for finished work now and then, so the time of an empty run is taken off.
 */
export async function pairsInTime(
  seconds: number,
  mostQuads: number,
  run: (quads: number) => Promise<unknown>,
): Promise<number> {
  async function secondsFor(quads: number): Promise<number> {
    const startMs = performance.now();
    await run(quads);
    return (performance.now() - startMs) / 1000;
  }
  // Drivers finish compiling, and clear new buffers, at first use.
  await run(1);
  const idleSeconds = await secondsFor(0);
  for (let quads = 1; ; quads *= 2) {
    const busySeconds = Math.max(1e-6, (await secondsFor(quads)) - idleSeconds);
    if (2 * quads > mostQuads || 2 * busySeconds > seconds) {
      return Math.max(1, Math.floor((quads * seconds) / busySeconds));
    }
  }
}
