/** Finds the centre and the principal axes of a particle, even one that lies across a face of its box. */
import { EigenvalueDecomposition, Matrix, determinant } from 'ml-matrix';
import kernels from '../../../../build/wasm/density';
import { withScratch, type Heap } from '../../../compute/wasm/heap';
import { modulo, type Grid, type Vector3 } from '../../../math/grid';
import type { Rotation } from '../../../math/rotation';
import { medianInPlace } from '../../../math/statistics';

/** Planes that hold less than this share of the way from the emptiest to the fullest count as empty. */
const EMPTY_PLANE = 0.05;
/** The share of the peak under which density is noise or background, for the purpose of moments. */
const NOISE_LEVEL = 0.02;
/** Noise passes this many of its median deviations (four SDs) in only a few voxels. */
const NOISE_DEVIATIONS = 6;

/** The plane at which to cut a periodic axis open: the box's own face if that is empty, else the widest gap's middle. */
function seamOf(planeSums: Float32Array): number {
  const low = Math.min(...planeSums);
  const high = Math.max(...planeSums);
  const isEmpty = (plane: number): boolean => planeSums[plane % planeSums.length] <= low + EMPTY_PLANE * (high - low);
  if (isEmpty(0) || isEmpty(planeSums.length - 1)) return 0;
  let widest = { start: 0, width: 0 };
  for (let plane = 0, width = 0; plane < planeSums.length; plane++) {
    width = isEmpty(plane) ? width + 1 : 0;
    if (width > widest.width) widest = { start: plane + 1 - width, width };
  }
  return widest.start + (widest.width >> 1);
}

/**
 * The centre of |density| of a heap array, in voxels from the centre of the box. A particle that lies across a face
 * of the box counts as whole, and `isSplit` says along which axes it does.
 */
export function periodicCentre(
  heap: Heap,
  values: Float32Array,
  size: Vector3,
): { offsetVoxels: Vector3; isSplit: boolean[] } {
  return heap.scoped(() => {
    const sums = heap.array(Float32Array, size[0] + size[1] + size[2]);
    heap.kernels(kernels).marginals(values.byteOffset, ...size, sums.byteOffset);
    const axes = size.map((edge, axis) => {
      const first = size.slice(0, axis).reduce((sum, length) => sum + length, 0);
      const planeSums = sums.subarray(first, first + edge);
      const seam = seamOf(planeSums);
      const background = Math.min(...planeSums);
      let mass = 0;
      let moment = 0;
      for (let plane = seam; plane < seam + edge; plane++) {
        mass += planeSums[plane % edge] - background;
        moment += (planeSums[plane % edge] - background) * plane;
      }
      return { offset: mass > 0 ? modulo(moment / mass, edge) - (edge >> 1) : 0, seam };
    });
    return { offsetVoxels: axes.map(({ offset }) => offset) as Vector3, isSplit: axes.map(({ seam }) => seam > 0) };
  });
}

/** Shifts a heap array periodically, by whole voxels. */
export function rollInPlace(heap: Heap, values: Float32Array | Uint8Array, size: Vector3, shift: Vector3): void {
  const [dx, dy, dz] = shift.map((voxels, axis) => modulo(voxels, size[axis]));
  if (dx + dy + dz === 0) return;
  heap.scoped(() => {
    const bytes = values.BYTES_PER_ELEMENT;
    const copy = heap.array(Uint8Array, heap.view(Uint8Array, values.byteOffset, values.byteLength));
    heap
      .kernels(kernels)
      .roll(copy.byteOffset, values.byteOffset, size[0] * bytes, size[1], size[2], dx * bytes, dy, dz);
  });
}

export function rollMap(map: Grid, shiftVoxels: Vector3): Grid {
  return withScratch((heap) => {
    const values = heap.array(Float32Array, map.values);
    rollInPlace(heap, values, map.size, shiftVoxels);
    return { size: map.size, pixelAngstrom: map.pixelAngstrom, values: values.slice() };
  });
}

/** The map with its particle in one piece, if that lay across a face of the box, and the roll that made it so. */
export function unwrap(map: Grid): { map: Grid; rollVoxels: Vector3 } {
  const { offsetVoxels, isSplit } = withScratch((heap) =>
    periodicCentre(heap, heap.array(Float32Array, map.values), map.size),
  );
  const rollVoxels = offsetVoxels.map((offset, axis) => (isSplit[axis] ? -Math.round(offset) : 0)) as Vector3;
  return { map: isSplit.includes(true) ? rollMap(map, rollVoxels) : map, rollVoxels };
}

export function largestMagnitude(values: Float32Array): number {
  let peak = 0;
  for (let index = 0; index < values.length; index++) peak = Math.max(peak, Math.abs(values[index]));
  return peak;
}

/** A few thousand of the values, from all over the box. */
export function sampleOf(values: Float32Array): Float32Array {
  const stride = 2 * Math.floor(values.length / 8000) + 1;
  return Float32Array.from({ length: values.length / stride }, (_, index) => values[index * stride]);
}

/** The moments of |density|, without the noise and what is under 2% of the peak. */
export interface Moments {
  /** From the centre of the box. */
  centreAngstrom: Vector3;
  rgAngstrom: number;
  /** Its rows are the long, the middle and the short axis, so it turns them onto x, y and z. */
  axes: Rotation;
}

export function momentsOf({ size, pixelAngstrom, values }: Grid): Moments {
  const peak = largestMagnitude(values);
  const noise = NOISE_DEVIATIONS * medianInPlace(sampleOf(values).map(Math.abs));
  const level = Math.max(NOISE_LEVEL * peak, Math.min(noise, peak / 4));
  let mass = 0;
  const first = new Float64Array(3);
  const second = new Float64Array(9);
  const position = new Float64Array(3);
  for (let z = 0, index = 0; z < size[2]; z++) {
    for (let y = 0; y < size[1]; y++) {
      for (let x = 0; x < size[0]; x++) {
        const weight = Math.abs(values[index++]);
        if (weight <= level) continue;
        position[0] = x - (size[0] >> 1);
        position[1] = y - (size[1] >> 1);
        position[2] = z - (size[2] >> 1);
        mass += weight;
        for (let row = 0; row < 3; row++) {
          first[row] += weight * position[row];
          for (let column = 0; column <= row; column++)
            second[3 * row + column] += weight * position[row] * position[column];
        }
      }
    }
  }
  const centre = Array.from(first, (sum) => sum / mass);
  const spread = new Matrix(3, 3);
  for (let row = 0; row < 3; row++) {
    for (let column = 0; column <= row; column++) {
      const covariance = second[3 * row + column] / mass - centre[row] * centre[column];
      spread.set(row, column, covariance).set(column, row, covariance);
    }
  }
  // The eigenvalues of a symmetric matrix come in rising order.
  const axes = new EigenvalueDecomposition(spread, { assumeSymmetric: true }).eigenvectorMatrix
    .transpose()
    .flipColumns();
  if (determinant(axes) < 0) axes.mulRow(2, -1);
  return {
    centreAngstrom: centre.map((voxels) => voxels * pixelAngstrom) as Vector3,
    rgAngstrom: Math.sqrt(Math.max(0, spread.trace())) * pixelAngstrom,
    axes: axes.to1DArray(),
  };
}
