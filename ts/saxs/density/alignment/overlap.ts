/** Scores how well a moved map covers a reference, and climbs to the nearest best placement. */
import kernels from '../../../../build/wasm/density';
import type { Heap } from '../../../compute/wasm/heap';
import type { Grid, Vector3 } from '../../../math/grid';
import { fromQuaternion, fromRotationVector, multiply, type Rotation } from '../../../math/rotation';
import { dot } from '../../../math/vector';
import { gaussianResponse, SeparableFilter } from '../maps/filter';
import { largestMagnitude } from '../maps/moments';
import { aliasBlurAngstrom, Spline } from '../maps/spline';

const MAX_CLIMBS = 60;
/** A climb ends once its step moves the particle by less than this share of its first step. */
const LAST_STEP = 0.005;

/** Lays the point p of the reference, in Å from its pivot, on matrix·p + shift of the moving map. */
export interface Placement {
  matrix: Rotation;
  shiftAngstrom: Vector3;
  score: number;
}

/** How finely two maps are compared. */
export interface Detail {
  blurAngstrom: number;
  maxPoints: number;
  /** The share of the reference's peak under which its voxels are left out. */
  level: number;
}

/** (x, y, z, value) of the voxels above `level`, on the finest lattice that has no more than `maxPoints` of them. */
function samplePoints({ size, pixelAngstrom, values }: Grid, pivot: Vector3, { level, maxPoints }: Detail): number[] {
  const threshold = level * largestMagnitude(values);
  const origin = size.map((edge, axis) => (edge >> 1) * pixelAngstrom + pivot[axis]);
  for (let stride = 1; ; stride++) {
    const points: number[] = [];
    for (let z = stride >> 1; z < size[2] && points.length <= 4 * maxPoints; z += stride) {
      for (let y = stride >> 1; y < size[1]; y += stride) {
        for (let x = stride >> 1; x < size[0]; x += stride) {
          const value = values[(z * size[1] + y) * size[0] + x];
          if (Math.abs(value) <= threshold) continue;
          points.push(
            x * pixelAngstrom - origin[0],
            y * pixelAngstrom - origin[1],
            z * pixelAngstrom - origin[2],
            value,
          );
        }
      }
    }
    if (points.length <= 4 * maxPoints) return points;
  }
}

/** The sum of the product of two maps, as a function of how one is placed on the other. */
export class Overlap {
  private readonly spline: Spline;
  private readonly points: Float32Array;
  private readonly gradient: Float32Array;
  private readonly movingPixelAngstrom: number;

  constructor(
    private readonly heap: Heap,
    reference: Grid,
    moving: Grid,
    private readonly particle: { centreAngstrom: Vector3; rgAngstrom: number },
    detail: Detail,
  ) {
    const points = heap.scoped(() => {
      const values = heap.array(Float32Array, reference.values);
      const blur = gaussianResponse(detail.blurAngstrom / reference.pixelAngstrom);
      if (detail.blurAngstrom > 0) new SeparableFilter(heap, reference.size).apply(values, values, blur);
      return samplePoints({ ...reference, values }, particle.centreAngstrom, detail);
    });
    this.points = heap.array(Float32Array, points);
    this.gradient = heap.array(Float32Array, 16);
    this.spline = new Spline(heap, moving, Math.max(detail.blurAngstrom, aliasBlurAngstrom(moving, reference)));
    this.movingPixelAngstrom = moving.pixelAngstrom;
  }

  at(matrix: Rotation, shiftAngstrom: Vector3): Placement {
    this.spline.aim(matrix, shiftAngstrom);
    const { byteOffset, length } = this.points;
    const score = this.heap.kernels(kernels).overlap(...this.spline.kernelArguments, byteOffset, length / 4);
    return { matrix, shiftAngstrom, score };
  }

  /** Climbs to the nearest maximum by BFGS. The six parameters are in Å: a turn counts as its arc at Rg. */
  climb(start: Placement, firstStepAngstrom: number): Placement {
    let here = this.withSlope(start.matrix, start.shiftAngstrom);
    const steepness = Math.hypot(...here.slope);
    if (!(steepness > 0)) return here;
    let inverseHessian = here.slope.map((_, row) =>
      here.slope.map((_, column) => (row === column ? firstStepAngstrom / steepness : 0)),
    );
    for (let round = 0, damping = 1; round < MAX_CLIMBS; round++) {
      const direction = inverseHessian.map((row) => dot(row, here.slope));
      const length = Math.hypot(...direction);
      const scale = damping * Math.min(1, (3 * firstStepAngstrom) / length);
      if (!(scale * length > LAST_STEP * firstStepAngstrom)) break;
      const step = direction.map((component) => component * scale);
      const turn = fromRotationVector(step.slice(0, 3).map((arc) => arc / this.particle.rgAngstrom) as Vector3);
      const shift = here.shiftAngstrom.map((start, axis) => start + step[3 + axis]) as Vector3;
      const next = this.withSlope(multiply(turn, here.matrix), shift);
      if (next.score < here.score) {
        damping /= 3;
        continue;
      }
      const change = here.slope.map((slope, index) => slope - next.slope[index]);
      const curvature = dot(step, change);
      const bent = inverseHessian.map((row) => dot(row, change));
      const gain = 1 + dot(change, bent) / curvature;
      inverseHessian = inverseHessian.map((row, i) =>
        row.map((entry, j) =>
          // Where the overlap does not yet curve down, stride further.
          curvature > 0
            ? entry + (gain * step[i] * step[j] - bent[i] * step[j] - step[i] * bent[j]) / curvature
            : 2 * entry,
        ),
      );
      [here, damping] = [next, 1];
    }
    return here;
  }

  private withSlope(matrix: Rotation, shiftAngstrom: Vector3): Placement & { slope: number[] } {
    const { points, gradient, spline } = this;
    spline.aim(matrix, shiftAngstrom);
    const score = this.heap
      .kernels(kernels)
      .overlapWithGradient(...spline.kernelArguments, points.byteOffset, points.length / 4, gradient.byteOffset);
    const torque = [0, 1, 2].map((axis) => {
      const next = (axis + 1) % 3;
      const last = (axis + 2) % 3;
      let sum = 0;
      for (let column = 0; column < 3; column++) {
        sum +=
          matrix[3 * next + column] * gradient[4 * column + last] -
          matrix[3 * last + column] * gradient[4 * column + next];
      }
      return sum / this.particle.rgAngstrom;
    });
    const slope = [...torque, ...gradient.subarray(12, 15)].map((perVoxel) => perVoxel / this.movingPixelAngstrom);
    return { matrix, shiftAngstrom, score, slope };
  }
}

/** Alexa's super-Fibonacci spiral (2022), which spreads any number of rotations evenly. */
export function spreadRotations(count: number): Rotation[] {
  const psi = 1.533751168755204;
  return Array.from({ length: count }, (_, index) => {
    const share = (index + 0.5) / count;
    const alpha = (2 * Math.PI * (index + 0.5)) / Math.SQRT2;
    const beta = (2 * Math.PI * (index + 0.5)) / psi;
    const r = Math.sqrt(share);
    const s = Math.sqrt(1 - share);
    return fromQuaternion([r * Math.sin(alpha), r * Math.cos(alpha), s * Math.sin(beta), s * Math.cos(beta)]);
  });
}
