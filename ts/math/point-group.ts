// Builds the rotations of a point group from its generators.
import type { Vector3 } from './grid';
import { angleBetweenRad, fromRotationVector, IDENTITY, multiply, type Rotation } from './rotation';
import { addScaled, norm } from './vector';

/** An icosahedron with its two-fold axes along x, y and z has a vertex at (0, 1, GOLDEN). */
export const GOLDEN = (1 + Math.sqrt(5)) / 2;

/** One `fold`th of a full turn about `axis`. */
export function turnAbout(axis: Vector3, fold: number): Rotation {
  return fromRotationVector(addScaled([0, 0, 0], axis, (2 * Math.PI) / fold / norm(axis)));
}

/** All products of the generators of a finite group, with the identity first. */
export function groupOf(generators: readonly Rotation[]): Rotation[] {
  const group = [IDENTITY];
  for (const member of group) {
    for (const product of generators.map((generator) => multiply(generator, member))) {
      if (group.every((known) => angleBetweenRad(known, product) > 1e-4)) group.push(product);
    }
  }
  return group;
}
