import type { BlockHit } from '../../correlator';
import type { Gpu } from '../gpu';

/** A hit, and also the count that leads the list. */
const ENTRY_BYTES = 16;
/** The whole list is read back with every block, so it starts small. */
const FIRST_CAPACITY = 1023;

/** The struct Hits of rows.wgsl. */
export class HitList {
  buffer: GPUBuffer;

  constructor(private readonly gpu: Gpu) {
    this.buffer = gpu.allocate(ENTRY_BYTES * (1 + FIRST_CAPACITY));
  }

  empty(): void {
    this.gpu.write(this.buffer, Uint32Array.of(0));
  }

  /** Makes room for `count` hits, and for twice as many if it can. Work that is queued keeps the old buffer. */
  reserve(count: number): void {
    const bytes = ENTRY_BYTES * (1 + count);
    if (bytes <= this.buffer.size) return;
    this.buffer.destroy();
    this.buffer = this.gpu.allocate(Math.max(bytes, Math.min(2 * bytes, this.gpu.maxBindingBytes)));
  }
}

/** How many hits there were, and the hits themselves unless they were too many for the list. */
export function parseHits(words: Uint32Array, firstLayer: number): { count: number; hits?: BlockHit[] } {
  const count = words[0];
  if (ENTRY_BYTES * (1 + count) > words.byteLength) return { count };
  const floats = new Float32Array(words.buffer, words.byteOffset, words.length);
  const hits = Array.from({ length: count }, (_, index) => {
    const at = 4 * (1 + index);
    return { rotation: words[at], layer: firstLayer + words[at + 1], position: words[at + 2], value: floats[at + 3] };
  });
  return { count, hits };
}
