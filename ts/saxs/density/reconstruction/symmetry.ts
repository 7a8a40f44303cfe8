/** Imposes cyclic, dihedral or icosahedral symmetry on a density. */
import { greatest, sum } from 'd3-array';
import type { Grid, Vector3 } from '../../../math/grid';
import { GOLDEN, groupOf, turnAbout } from '../../../math/point-group';
import { IDENTITY, multiply, rotate, transpose, type Rotation } from '../../../math/rotation';
import { Overlap, spreadRotations } from '../alignment/overlap';
import { momentsOf, type Moments } from '../maps/moments';
import { Spline } from '../maps/spline';
import type { Symmetry } from './settings';
import { INSIDE, type Field } from './stepper';
import { recentre } from './support';

/** The share of the symmetric copies that must have a voxel in their support for it to stay there. */
const SUPPORT_SHARE = 0.25;
const SPINS = 24;
/** Each stands for 60, so one lies within about 5° of any orientation. */
const ICOSAHEDRAL_TRIALS = 1000;

type Group = Required<Omit<Symmetry, 'steps'>>;

const along = (index: number): Vector3 => [0, 1, 2].map((other) => Number(other === index % 3)) as Vector3;

/** The icosahedral group has two-fold axes along x, y and z. */
function generatorsOf({ kind, order, axis }: Group): Rotation[] {
  if (kind === 'icosahedral') return [turnAbout([0, 1, GOLDEN], 5), turnAbout([1, 1, 1], 3)];
  return [turnAbout(along(axis - 1), order), ...(kind === 'dihedral' ? [turnAbout(along(axis), 2)] : [])];
}

export function rotationsOf(symmetry: Group): Rotation[] {
  return groupOf(generatorsOf(symmetry));
}

/**
 * The turn that lays the particle's own symmetry axes on the group's. Principal axes fix neither the two-folds of a
 * ring nor any axis of an icosahedron, so those are searched for: where the density is most like its turned self.
 */
function uprightTurn({ heap, size, pixelAngstrom, density }: Field, moments: Moments, symmetry: Group): Rotation {
  const { kind, order, axis } = symmetry;
  if (kind === 'cyclic') return moments.axes;
  const candidates =
    kind === 'icosahedral'
      ? [IDENTITY, ...spreadRotations(ICOSAHEDRAL_TRIALS)]
      : Array.from({ length: SPINS }, (_, spin) =>
          multiply(turnAbout(along(axis - 1), (2 * order * SPINS) / spin), moments.axes),
        );
  return heap.scoped(() => {
    const map = { size, pixelAngstrom, values: density };
    const overlap = new Overlap(heap, map, map, moments, { blurAngstrom: 0, maxPoints: 4000, level: 0.05 });
    const likeness = (upright: Rotation): number =>
      sum(
        generatorsOf(symmetry),
        (generator) =>
          overlap.at(multiply(transpose(upright), multiply(generator, upright)), moments.centreAngstrom).score,
      );
    return greatest(candidates, likeness) ?? IDENTITY;
  });
}

/** Centres the particle, lays its axes along x, y and z, and averages its symmetric copies. */
export function symmetrise(field: Field, symmetry: Group): void {
  const { heap, size, pixelAngstrom, density, support } = field;
  recentre(field, 'mass');
  const moments = momentsOf({ size, pixelAngstrom, values: density });
  const upright = uprightTurn(field, moments, symmetry);
  const group = rotationsOf(symmetry);
  const average = (values: Float32Array): void =>
    heap.scoped(() => {
      const map: Grid = { size, pixelAngstrom, values };
      const spline = new Spline(heap, map);
      values.fill(0);
      for (const matrix of group.map((rotation) => multiply(rotation, upright))) {
        const shiftAngstrom = rotate(matrix, moments.centreAngstrom).map((shift) => -shift) as Vector3;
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
