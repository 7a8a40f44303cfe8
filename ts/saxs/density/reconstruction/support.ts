/** Updates the support: the voxels in which the density may differ from zero. */
import kernels from '../../../../build/wasm/density';
import type { Vector3 } from '../../../math/grid';
import { boxResponse, gaussianResponse, SeparableFilter } from '../maps/filter';
import { periodicCentre, rollInPlace } from '../maps/moments';
import type { ShrinkWrapSettings } from './settings';
import type { Field } from './stepper';

const VOLUME_DECAY = 0.9;
/** Negative contrast belongs inside a particle, as lipid does, and not in a rim of half this width. */
const EROSION_ANGSTROM = 20;
const HISTOGRAM_BYTES = 4 * 2048;

export function countSupport({ support }: Field): number {
  const words = new Int32Array(support.buffer, support.byteOffset, support.length / 4);
  let count = 0;
  // The product gathers the lowest bits of a word's four bytes in its top byte.
  for (let index = 0; index < words.length; index++) count += Math.imul(words[index] & 0x01010101, 0x01010101) >>> 24;
  return count;
}

function peakOffsetVoxels({ density, size: [edge] }: Field): number[] {
  let peak = 0;
  for (let index = 0; index < density.length; index++)
    if (Math.abs(density[index]) > Math.abs(density[peak])) peak = index;
  return [1, edge, edge * edge].map((stride) => (Math.floor(peak / stride) % edge) - edge / 2);
}

/** Rolls the density and its support, by whole voxels, to the middle of the box. */
export function recentre(field: Field, on: 'mass' | 'peak'): void {
  const { heap, size, density, support } = field;
  const offset = on === 'peak' ? peakOffsetVoxels(field) : periodicCentre(heap, density, size).offsetVoxels;
  const shift = offset.map((voxels) => -Math.round(voxels)) as Vector3;
  for (const values of [density, support]) rollInPlace(heap, values, size, shift);
}

/** Marchesini's shrink-wrap: the support is where the blurred density is high. */
export class ShrinkWrap {
  private readonly filter: SeparableFilter;
  private readonly blurred: Float32Array;
  private readonly histogram: number;
  private blurAngstrom: number;
  private targetVoxels: number;

  /** Shrinking by volume goes on at least to `particleVoxels`. */
  constructor(
    private readonly field: Field,
    private readonly settings: Required<ShrinkWrapSettings>,
    private readonly particleVoxels: number,
  ) {
    const { heap, size, density } = field;
    this.filter = new SeparableFilter(heap, size);
    this.blurred = heap.array(Float32Array, density.length);
    this.histogram = heap.reserve(HISTOGRAM_BYTES);
    this.blurAngstrom = settings.startAngstrom;
    this.targetVoxels = settings.byVolume ? density.length / 2 : 0;
  }

  get isShrinkingByVolume(): boolean {
    return this.targetVoxels > 0;
  }

  update(): void {
    const { heap, density, support, pixelAngstrom } = this.field;
    const { takeAbsolute, valueOfRank, largest, markAbove } = heap.kernels(kernels);
    const blurred = this.blurred.byteOffset;
    const count = density.length;
    takeAbsolute(density.byteOffset, blurred, count);
    this.filter.apply(this.blurred, this.blurred, gaussianResponse(this.blurAngstrom / pixelAngstrom));
    const byThreshold = this.settings.threshold * largest(blurred, count);
    const byVolume =
      this.targetVoxels >= 1 ? valueOfRank(blurred, count, Math.round(this.targetVoxels), this.histogram) : Infinity;
    // The threshold takes over only once the volume has come down to it: a sudden cut would lose a weak domain.
    if (this.targetVoxels <= this.particleVoxels && byThreshold <= byVolume) this.targetVoxels = 0;
    markAbove(blurred, support.byteOffset, count, this.isShrinkingByVolume ? byVolume : byThreshold);
    this.targetVoxels *= VOLUME_DECAY;
    if (this.blurAngstrom > this.settings.endAngstrom) {
      this.blurAngstrom = Math.max(this.settings.endAngstrom, this.blurAngstrom * this.settings.decay);
    }
  }

  /** Zeroes negative density near the support's edge. */
  clearNegativeRim(): void {
    const { density, support, pixelAngstrom, size } = this.field;
    const reach = Math.max(1, Math.min(size[0] >> 2, Math.floor(EROSION_ANGSTROM / pixelAngstrom / 2)));
    const outside = this.blurred;
    for (let index = 0; index < outside.length; index++) outside[index] = support[index] ? 0 : 1;
    this.filter.apply(outside, outside, boxResponse(reach));
    for (let index = 0; index < outside.length; index++)
      if (outside[index] > 0.5 && density[index] < 0) density[index] = 0;
  }
}
