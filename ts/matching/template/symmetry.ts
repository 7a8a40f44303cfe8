/** Point groups, on the axes that RELION gives them. A model with symmetry G looks the same at R and at R·g. */
import { InputError } from '../../errors';
import type { Grid, Vector3 } from '../../math/grid';
import { GOLDEN, groupOf, turnAbout } from '../../math/point-group';
import { angleBetweenRad, multiply, rotate, type Rotation } from '../../math/rotation';
import { unit } from '../../math/vector';

const MAX_FOLD = 100;
const SAMPLED_VOXELS = 100_000;

type Axis = [fold: number, direction: Vector3];

// prettier-ignore
const POLYHEDRAL_AXES: Record<string, Axis[] | undefined> = {
  T: [[3, [0, 0, 1]], [2, [0, Math.SQRT2, 1]]],
  O: [[4, [0, 0, 1]], [3, [1, 1, 1]]],
  I: [[2, [0, 0, 1]], [5, [1, 0, GOLDEN]], [3, [0, 1, GOLDEN ** 2]]],
  I1: [[2, [0, 0, 1]], [5, [0, 1, GOLDEN]], [3, [1, 0, GOLDEN ** 2]]],
};

function axesOf(name: string): Axis[] {
  const spelt = name.trim().toUpperCase();
  const [, family, digits] = /^([CD])(\d+)$/.exec(spelt) ?? [];
  const fold = Number(digits);
  const cyclic: Axis = [fold, [0, 0, 1]];
  if (fold >= 1 && fold <= MAX_FOLD) return family === 'C' ? [cyclic] : [cyclic, [2, [1, 0, 0]]];
  const axes = POLYHEDRAL_AXES[spelt === 'I2' ? 'I' : spelt];
  if (axes) return axes;
  throw new InputError(`"${name}" is not a symmetry. Give Cn or Dn with n from 1 to ${MAX_FOLD}, T, O, I, I1 or I2.`);
}

/** The rotations of Cn, Dn, T, O, I (which is I2) or I1, with the identity first. */
export function pointGroup(name: string): Rotation[] {
  return groupOf(axesOf(name).map(([fold, axis]) => turnAbout(axis, fold)));
}

/** On no axis or mirror plane of any group. Its unit keeps clear of the pole and of phi = 0, where grids repeat views. */
const REFERENCE = unit([0.1291, 0.9491, 0.2873]);
const wallsOfGroup = new WeakMap<readonly Rotation[], Vector3[]>();

/** The inward normals of the planes halfway between the reference and each of its images and their opposites. */
function wallsOf(group: readonly Rotation[]): Vector3[] {
  if (!wallsOfGroup.has(group)) {
    const images = group.slice(1).map((member) => rotate(member, REFERENCE));
    const wall = (image: Vector3, sign: number): Vector3 =>
      unit(REFERENCE.map((component, axis) => component - sign * image[axis]) as Vector3);
    wallsOfGroup.set(
      group,
      images.flatMap((image) => [wall(image, 1), wall(image, -1)]),
    );
  }
  return wallsOfGroup.get(group)!;
}

/**
 * Whether the view lies in the asymmetric unit, widened by `marginRad`. Of the rotations R·g, one does.
 * The unit is two opposite patches, so that a view and its opposite, whose templates are mirror images, stay together.
 */
export function inAsymmetricUnit(rotation: Rotation, group: readonly Rotation[], marginRad = 0): boolean {
  const along = ([x, y, z]: Vector3): number => x * rotation[6] + y * rotation[7] + z * rotation[8];
  const side = along(REFERENCE) < 0 ? -1 : 1;
  const least = -Math.sin(Math.min(marginRad, Math.PI / 2)) - 1e-9;
  return wallsOf(group).every((wall) => side * along(wall) >= least);
}

/** Whether the view lies in the first of the asymmetric unit's two opposite patches. */
export function inFirstPatch(rotation: Rotation): boolean {
  return REFERENCE[0] * rotation[6] + REFERENCE[1] * rotation[7] + REFERENCE[2] * rotation[8] >= 0;
}

/** The angle between two orientations of a symmetric model. */
export function symmetricAngleRad(a: Rotation, b: Rotation, group: readonly Rotation[]): number {
  return Math.min(...group.map((member) => angleBetweenRad(a, multiply(b, member))));
}

/** The trilinear value at `offset` from the centre, which must lie inside the volume. */
function valueAt({ size, values }: Grid, offset: Vector3): number {
  const x = offset[0] + (size[0] >> 1);
  const y = offset[1] + (size[1] >> 1);
  const z = offset[2] + (size[2] >> 1);
  const first = (Math.floor(z) * size[1] + Math.floor(y)) * size[0] + Math.floor(x);
  const row = (index: number): number => values[index] + (x % 1) * (values[index + 1] - values[index]);
  const section = (index: number): number => row(index) + (y % 1) * (row(index + size[0]) - row(index));
  return section(first) + (z % 1) * (section(first + size[0] * size[1]) - section(first));
}

/**
 * One minus the correlation between a volume and its copy turned about the centre, for the group's worst member:
 * near 0 if it has the symmetry on these axes. Each shell's mean is removed, or any round shell would pass.
 */
export function symmetryMismatch(volume: Grid, group: readonly Rotation[]): number {
  const radius = (Math.min(...volume.size) >> 1) - 2;
  const mismatches = group.slice(1).map(() => 0);
  const pointsPerArea = Math.min(1, SAMPLED_VOXELS / group.length / radius ** 3);
  let variation = 0;
  for (let shell = 1; shell <= radius && group.length > 1; shell++) {
    const count = Math.ceil(4 * Math.PI * shell * shell * pointsPerArea);
    const points = Array.from({ length: count }, (_, index): Vector3 => {
      const z = 1 - (2 * index + 1) / count;
      const azimuth = 2 * Math.PI * GOLDEN * index;
      const ring = shell * Math.sqrt(1 - z * z);
      return [ring * Math.cos(azimuth), ring * Math.sin(azimuth), shell * z];
    });
    const values = points.map((point) => valueAt(volume, point));
    const mean = values.reduce((sum, value) => sum + value) / count;
    points.forEach((point, index) => {
      variation += 2 * (values[index] - mean) ** 2;
      mismatches.forEach((_, member) => {
        mismatches[member] += (valueAt(volume, rotate(group[member + 1], point)) - values[index]) ** 2;
      });
    });
  }
  return variation > 0 ? Math.max(...mismatches) / variation : 0;
}
