/** Puts the template's Fourier volume on the device. */
import type { CorrelatorSetup } from '../../correlator';
import { USAGE, type Gpu } from '../gpu';

/** An upload is staged in host memory, so even a device that binds more gets the volume in pieces. */
const MAX_SLAB_BYTES = 2 ** 28;

export interface Slab {
  /** The struct Slab of slice.wgsl. */
  description: GPUBuffer;
  values: GPUBuffer;
}

/** Cuts the volume along z into slabs that each fit a binding. Neighbours share a plane, for interpolation. */
export function uploadVolume(gpu: Gpu, { volume: { edge, reach, values }, box }: CorrelatorSetup): Slab[] {
  const planeFloats = 2 * (reach + 1) * (2 * reach + 1);
  const step = Math.max(1, Math.floor(Math.min(gpu.maxBindingBytes, MAX_SLAB_BYTES) / (4 * planeFloats)) - 1);
  const slabs: Slab[] = [];
  for (let firstPlane = 0; firstPlane < 2 * reach; firstPlane += step) {
    const endPlane = Math.min(firstPlane + step, 2 * reach);
    const description = Int32Array.of(firstPlane, endPlane, reach, 0);
    new Float32Array(description.buffer)[3] = edge / box;
    slabs.push({
      description: gpu.upload(description, USAGE.uniform),
      values: gpu.upload(values.subarray(firstPlane * planeFloats, (endPlane + 1) * planeFloats)),
    });
  }
  return slabs;
}
