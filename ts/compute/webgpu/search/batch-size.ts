/** How a block is cut into batches. A pair is one quad of rotations with one layer: the unit of a GPU's work. */
import { BLOCK_QUADS } from './kernels';

/** With this many quads, reading and writing the sums costs an eighth of a pass. */
const AMPLE_QUADS = 8;

/** What goes through the buffer between the two passes at once: so many quads with so many layers. */
export interface BatchSize {
  quads: number;
  layers: number;
}

/** The largest power of two up to `limit`, and at least 1. */
export function powerOfTwoBelow(limit: number): number {
  return 2 ** Math.floor(Math.log2(Math.max(1, limit)));
}

/** Shares at most `pairs` between quads and layers, in as few batches as it can. The quads divide a block evenly. */
export function batchSizeFor(pairs: number, layerCount: number, mostQuads = BLOCK_QUADS): BatchSize {
  const most = powerOfTwoBelow(Math.min(pairs, mostQuads));
  const batchCount = ({ quads, layers }: BatchSize): number => Math.ceil(layerCount / layers) / quads;
  let best: BatchSize | undefined;
  for (let quads = Math.min(most, AMPLE_QUADS); quads <= most; quads *= 2) {
    const size = { quads, layers: Math.min(layerCount, Math.floor(pairs / quads)) };
    if (!best || batchCount(size) <= batchCount(best)) best = size;
  }
  return best!;
}
