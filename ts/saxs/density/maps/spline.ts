/** Turns, shifts and resamples maps by cubic B-splines. */
import kernels from '../../../../build/wasm/density';
import { withScratch, type Heap } from '../../../compute/wasm/heap';
import { emptyGrid, modulo, type Grid, type Vector3 } from '../../../math/grid';
import { IDENTITY, rotate, transpose, type Rotation } from '../../../math/rotation';
import { isSameBox, type GridShape } from './checks';
import { gaussianResponse, SeparableFilter } from './filter';

const BORDER = 2;

/** Takes a point r, in Å from the centre of a map, to matrix·r + shift. The matrix may include a mirror. */
export interface Motion {
  matrix: Rotation;
  shiftAngstrom: Vector3;
}

const AT_REST: Motion = { matrix: IDENTITY, shiftAngstrom: [0, 0, 0] };

export function invertMotion({ matrix, shiftAngstrom }: Motion): Motion {
  const inverse = transpose(matrix);
  return { matrix: inverse, shiftAngstrom: rotate(inverse, shiftAngstrom).map((shift) => -shift) as Vector3 };
}

/** A map as a smooth function that passes through its voxels' values, and is zero outside its box. */
export class Spline {
  private readonly coefficients: Float32Array;
  private readonly transform: Float32Array;
  private readonly box: GridShape;
  /** The leading arguments of every spline kernel. */
  readonly kernelArguments: [spline: number, nx: number, ny: number, nz: number, transform: number];

  constructor(
    private readonly heap: Heap,
    map: Grid,
    blurAngstrom = 0,
  ) {
    const [nx, ny, nz] = map.size;
    const [px, py, pz] = map.size.map((edge) => edge + 2 * BORDER);
    this.box = { size: map.size, pixelAngstrom: map.pixelAngstrom };
    this.coefficients = heap.array(Float32Array, px * py * pz);
    this.transform = heap.array(Float32Array, 16);
    this.kernelArguments = [this.coefficients.byteOffset, px, py, pz, this.transform.byteOffset];
    heap.scoped(() => {
      const values = heap.array(Float32Array, map.values);
      const blur = gaussianResponse(blurAngstrom / map.pixelAngstrom);
      // Dividing by the B-spline's own response makes it interpolate, where it would smooth.
      new SeparableFilter(heap, map.size).apply(values, values, (f) => (3 * blur(f)) / (2 + Math.cos(2 * Math.PI * f)));
      const columns = Int32Array.from({ length: px }, (_, x) => modulo(x - BORDER, nx));
      for (let z = 0, index = 0; z < pz; z++) {
        for (let y = 0; y < py; y++) {
          const row = (modulo(z - BORDER, nz) * ny + modulo(y - BORDER, ny)) * nx;
          for (let x = 0; x < px; x++) this.coefficients[index++] = values[row + columns[x]];
        }
      }
    });
  }

  /** Makes the kernels sample point p at matrix·p + shift, in Å from this map's centre. */
  aim(matrix: readonly number[], shiftAngstrom: Readonly<Vector3>): void {
    const { size, pixelAngstrom } = this.box;
    for (let row = 0; row < 3; row++) {
      for (let column = 0; column < 3; column++) {
        this.transform[4 * column + row] = matrix[3 * row + column] / pixelAngstrom;
      }
      this.transform[12 + row] = shiftAngstrom[row] / pixelAngstrom + (size[row] >> 1) + BORDER;
    }
  }

  /** Adds `weight` times the moved map to `target`, whose values are on the heap. */
  addMoved(motion: Motion, target: Grid, weight = 1): void {
    const { matrix, shiftAngstrom } = invertMotion(motion);
    const perVoxel = matrix.map((entry) => entry * target.pixelAngstrom);
    const centre = rotate(perVoxel, target.size.map((edge) => edge >> 1) as Vector3);
    this.aim(perVoxel, shiftAngstrom.map((shift, axis) => shift - centre[axis]) as Vector3);
    this.heap.kernels(kernels).addResampled(...this.kernelArguments, target.values.byteOffset, ...target.size, weight);
  }
}

/** The blur that keeps detail finer than the voxel of `box` from aliasing into it. */
export function aliasBlurAngstrom(map: GridShape, box: GridShape): number {
  return box.pixelAngstrom > 1.25 * map.pixelAngstrom
    ? 0.45 * Math.sqrt(box.pixelAngstrom ** 2 - map.pixelAngstrom ** 2)
    : 0;
}

/** The map after `motion`, sampled in `box`. */
export function moveMap(map: Grid, motion: Motion, box: GridShape = map): Grid {
  return withScratch((heap) => {
    const moved = emptyGrid([...box.size], box.pixelAngstrom);
    const values = heap.array(Float32Array, moved.values.length);
    new Spline(heap, map, aliasBlurAngstrom(map, box)).addMoved(motion, { ...moved, values });
    moved.values.set(values);
    return moved;
  });
}

/** The map in `box`, centre on centre. */
export function ontoBox(map: Grid, box: GridShape): Grid {
  return isSameBox(map, box) ? map : moveMap(map, AT_REST, box);
}
