import type { Grid, Vector3 } from '../../../math/grid';
import { angleBetweenRad, fromRotationVector, IDENTITY, multiply, rotate, type Rotation } from '../../../math/rotation';
import { momentsOf } from '../maps/moments';
import { Spline } from '../maps/spline';
import type { Symmetry } from './settings';
import { INSIDE, type Field } from './stepper';
import { recentre } from './support';

const GOLDEN = (1 + Math.sqrt(5)) / 2;
/** The share of the symmetric copies that must have a voxel in their support for it to stay there. */
const SUPPORT_SHARE = 0.25;

function turn(axis: Vector3, order: number): Rotation {
  return fromRotationVector(
    axis.map((component) => (2 * Math.PI * component) / Math.hypot(...axis) / order) as Vector3,
  );
}

/** The group's rotations. The icosahedral one has two-fold axes along x, y and z. */
export function rotationsOf({ kind, order, axis }: Required<Omit<Symmetry, 'steps'>>): Rotation[] {
  const along = (index: number): Vector3 => [0, 1, 2].map((other) => Number(other === index % 3)) as Vector3;
  const generators = {
    cyclic: [turn(along(axis - 1), order)],
    dihedral: [turn(along(axis - 1), order), turn(along(axis), 2)],
    icosahedral: [turn([0, 1, GOLDEN], 5), turn([1, 1, 1], 3)],
  }[kind];
  const group = [IDENTITY];
  for (const known of group) {
    for (const generator of generators) {
      const product = multiply(generator, known);
      if (group.every((member) => angleBetweenRad(member, product) > 1e-3)) group.push(product);
    }
  }
  return group;
}

/** Centres the particle, lays its principal axes along x, y and z, and averages its symmetric copies. */
export function symmetrise(field: Field, symmetry: Required<Symmetry>): void {
  const { heap, size, pixelAngstrom, density, support } = field;
  recentre(field, 'mass');
  const { axes, centreAngstrom } = momentsOf({ size, pixelAngstrom, values: density });
  // An icosahedral particle has no principal axes.
  const upright = symmetry.kind === 'icosahedral' ? IDENTITY : axes;
  const group = rotationsOf(symmetry);
  const average = (values: Float32Array): void =>
    heap.scoped(() => {
      const map: Grid = { size, pixelAngstrom, values };
      const spline = new Spline(heap, map);
      values.fill(0);
      for (const matrix of group.map((rotation) => multiply(rotation, upright))) {
        const shiftAngstrom = rotate(matrix, centreAngstrom).map((shift) => -shift) as Vector3;
        spline.addMoved({ matrix, shiftAngstrom }, map, 1 / group.length);
      }
    });
  average(density);
  if (!support.includes(0)) return;
  heap.scoped(() => {
    const inside = heap.array(Float32Array, support);
    average(inside);
    inside.forEach((share, index) => (support[index] = share > SUPPORT_SHARE * INSIDE ? INSIDE : 0));
  });
}
