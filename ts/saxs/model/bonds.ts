/** Finds the covalent bonds of a model from its distances. */
import type { Vector3 } from '../../math/grid';
import { addScaled, pointAt, unit } from '../../math/vector';
import type { Atoms } from '../../structure/atoms';
import { covalentRadiusAngstrom } from './elements';
import { neighbourFinder, squaredDistance } from './neighbours';

const SLACK_ANGSTROM = 0.4;
const LONGEST_BOND_ANGSTROM = 2.8;
/** Nearer atoms are two copies of one, and have no direction between them. */
const SHORTEST_BOND_ANGSTROM = 0.5;

/** For each atom, those that it is covalently bonded to, by distance. */
export function findBonds({ positionsAngstrom, atomicNumbers }: Atoms): number[][] {
  const near = neighbourFinder(positionsAngstrom, LONGEST_BOND_ANGSTROM);
  const radii = Float64Array.from(atomicNumbers, (element) => covalentRadiusAngstrom(element) ?? -Infinity);
  return Array.from(radii, (radius, atom) =>
    near(atom).filter((other) => {
      const length = bondLengthAngstrom(positionsAngstrom, atom, other);
      return length > SHORTEST_BOND_ANGSTROM && length < radius + radii[other] + SLACK_ANGSTROM;
    }),
  );
}

export function bondLengthAngstrom(positions: Float64Array, from: number, to: number): number {
  return Math.sqrt(squaredDistance(positions, from, to));
}

export function bondDirection(positions: Float64Array, from: number, to: number): Vector3 {
  return unit(addScaled(pointAt(positions, to), pointAt(positions, from), -1));
}
