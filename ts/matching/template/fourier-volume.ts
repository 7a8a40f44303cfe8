/** The template's 3D Fourier transform, whose central slices are its projections. */
import type { FourierVolume } from '../../compute/correlator';
import { fastLength, RealFft } from '../../compute/wasm/fft';
import { withScratch } from '../../compute/wasm/heap';
import { LineFft } from '../../compute/wasm/line-fft';
import { modulo } from '../../math/grid';
import type { Template } from './template';
import { extentOf } from './extent';

/**
 * Interpolating in a transform adds faint copies of the particle, one cube apart. In a cube of this many rms radii they
 * cost about 0.2% of a score.
 */
const CUBE_RMS_RADII = 8.5;
/** Up to this edge a transform costs so little that it may as well be twice as wide. */
const SMALL_EDGE = 160;
/** Beyond this edge a transform's memory, 4 bytes a voxel, matters more than that. */
export const LARGE_EDGE = 576;

/** The sizes of a template's transform, up to the Nyquist frequency of `pixelAngstrom`. */
export function fourierShape(
  template: Template,
  pixelAngstrom: number,
): { cube: number; edge: number; reach: number; length: number } {
  const { size, pixelAngstrom: voxel } = template.volume;
  const radii = extentOf(template).rmsAngstrom / pixelAngstrom;
  const wantedEdge = Math.min(
    LARGE_EDGE,
    Math.max(CUBE_RMS_RADII * radii, Math.min(SMALL_EDGE, 2 * CUBE_RMS_RADII * radii)),
  );
  const cube = fastLength(Math.max(1.1 * size[0], (wantedEdge * pixelAngstrom) / voxel));
  const edge = (cube * voxel) / pixelAngstrom;
  const reach = Math.floor(edge / 2) + 2;
  // The same array holds each section's transform before they are joined.
  return { cube, edge, reach, length: 2 * (reach + 1) * (2 * reach + 1) * Math.max(2 * reach + 1, size[2]) };
}

/** A slice of it is the transform of the projection, in the volume's unit times Å³. `allocate` gives zeroed memory. */
export function fourierVolume(
  template: Template,
  pixelAngstrom: number,
  allocate = (length: number): Float32Array => new Float32Array(length),
): FourierVolume {
  const { size, values: voxels, pixelAngstrom: voxel } = template.volume;
  const { cube, edge, reach, length } = fourierShape(template, pixelAngstrom);
  const values = allocate(length);
  const count = size[0];
  const centre = size[0] >> 1;
  const held = Math.min(reach, cube / 2);
  const rowFloats = 2 * (reach + 1);
  const heldFloats = 2 * (held + 1);
  const side = 2 * reach + 1;
  const rowAt = (section: number, ky: number): number => (section * side + ky + reach) * rowFloats;
  // Linear interpolation multiplies the particle by sinc²; this undoes it beforehand.
  const gain = Float32Array.from({ length: count }, (_, at) => {
    const angle = (Math.PI * (at - centre)) / cube;
    return voxel * (angle === 0 ? 1 : (angle / Math.sin(angle)) ** 2);
  });
  const wrapped = Int32Array.from({ length: count }, (_, at) => modulo(at - centre, cube));

  withScratch((heap) => {
    const inPlane = new RealFft(heap, [cube, cube, 1]);
    const section = heap.array(Float32Array, cube * cube);
    const spectrum = heap.array(Float32Array, inPlane.spectrumLength);
    for (let z = 0; z < count; z++) {
      for (let y = 0; y < count; y++) {
        const from = (z * count + y) * count;
        const to = wrapped[y] * cube;
        const rowGain = gain[z] * gain[y];
        for (let x = 0; x < count; x++) section[to + wrapped[x]] = voxels[from + x] * rowGain * gain[x];
      }
      inPlane.forward(section, spectrum);
      for (let ky = -held; ky <= held; ky++) {
        const from = 2 * inPlane.rowBins * modulo(ky, cube);
        values.set(spectrum.subarray(from, from + heldFloats), rowAt(z, ky));
      }
    }

    const alongZ = new LineFft(heap, cube);
    const slab = heap.array(Float32Array, cube * heldFloats);
    for (let ky = -held; ky <= held; ky++) {
      slab.fill(0);
      for (let z = 0; z < count; z++) {
        const row = values.subarray(rowAt(z, ky), rowAt(z, ky) + heldFloats);
        slab.set(row, wrapped[z] * heldFloats);
        row.fill(0);
      }
      alongZ.complex(slab, held + 1, 'forward');
      for (let kz = -held; kz <= held; kz++) {
        const from = modulo(kz, cube) * heldFloats;
        values.set(slab.subarray(from, from + heldFloats), rowAt(kz + reach, ky));
      }
    }
  });
  return { edge, reach, values: values.subarray(0, side * side * rowFloats) };
}
