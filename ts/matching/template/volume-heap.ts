/** Keeps a template's transform in WASM memory, and lends the threads working space beside it. */
import type { HeldVolume } from '../../compute/wasm/band';
import { Heap } from '../../compute/wasm/heap';
import type { Grid } from '../../math/grid';
import type { Template } from './template';
import { fourierVolume, LARGE_EDGE } from './fourier-volume';

/** A part of a heap that one user has to itself. */
export interface Lease {
  start: number;
  end: number;
}

/** A template's transform in WASM memory, where any number of threads can slice it. */
export class VolumeHeap {
  readonly heap = new Heap();
  readonly volume: HeldVolume;
  readonly values: Float32Array;
  private readonly returned: Lease[] = [];

  constructor(
    template: Template,
    readonly pixelAngstrom: number,
  ) {
    const { edge, reach, values } = fourierVolume(template, pixelAngstrom, (length) =>
      this.heap.array(Float32Array, length),
    );
    this.values = values;
    this.volume = { address: values.byteOffset, reach, widthAngstrom: edge * pixelAngstrom };
  }

  /** Zeroed memory. */
  lease(bytes: number): Lease {
    const index = this.returned.findIndex(({ start, end }) => end - start >= bytes);
    if (index < 0) {
      const start = this.heap.reserve(bytes);
      return { start, end: start + bytes };
    }
    const [lease] = this.returned.splice(index, 1);
    this.heap.view(Float64Array, lease.start, Math.ceil((lease.end - lease.start) / 8)).fill(0);
    return lease;
  }

  giveBack(lease: Lease): void {
    this.returned.push(lease);
  }

  heapOf({ start, end }: Lease): Heap {
    return new Heap(this.heap.memory, start, end);
  }
}

const latest = new WeakMap<Grid, VolumeHeap>();

/** What the template and an image of `pixelAngstrom` both resolve, within the memory that a transform may take. */
export function finestPixelAngstrom({ volume }: Template, pixelAngstrom: number): number {
  return Math.max(pixelAngstrom, volume.pixelAngstrom, (1.1 * volume.size[0] * volume.pixelAngstrom) / LARGE_EDGE);
}

/** The transform for an image of `pixelAngstrom`. It is kept for the next call. */
export function volumeHeapOf(template: Template, pixelAngstrom: number): VolumeHeap {
  const pixel = finestPixelAngstrom(template, pixelAngstrom);
  if (latest.get(template.volume)?.pixelAngstrom !== pixel)
    latest.set(template.volume, new VolumeHeap(template, pixel));
  return latest.get(template.volume)!;
}
