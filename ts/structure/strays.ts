/** Finds atoms that lie far from the rest of a model, such as a misplaced ion. One of them makes a template huge. */
import { median } from 'd3-array';
import type { Vector3 } from '../math/grid';
import { distancesFrom, type Atoms } from './atoms';

/** More atoms than this share, or than a few ligands have, are a part of the model. */
const MAX_SHARE = 0.01;
const MAX_STRAYS = 200;
/** Nothing that is bound to a molecule lies this far outside it. */
const LEAST_GAP_ANGSTROM = 30;

export interface Strays {
  count: number;
  /** The index of the furthest. */
  furthest: number;
  distanceAngstrom: number;
  /** How far the other atoms reach. */
  bodyRadiusAngstrom: number;
}

export function describeAtom({ names, residueNames, residueNumbers, chains }: Atoms, atom: number): string {
  return `${names[atom]} of ${residueNames[atom]} ${chains[atom]}:${residueNumbers[atom]}`;
}

/** Looks among the atoms that `isUsed` accepts. Distances are from their median position, which no stray can move. */
export function findStrays(atoms: Atoms, isUsed: (atom: number) => boolean): Strays | undefined {
  const used = new Uint32Array(atoms.count).map((_, atom) => atom).filter(isUsed);
  const centre = [0, 1, 2].map((axis) => median(used, (atom) => atoms.positionsAngstrom[3 * atom + axis]));
  const distances = distancesFrom(atoms, centre as Vector3);
  const falling = Float64Array.from(used, (atom) => distances[atom])
    .sort()
    .reverse();
  for (let count = Math.min(MAX_STRAYS, Math.floor(MAX_SHARE * used.length)); count > 0; count--) {
    if (falling[count - 1] - falling[count] < LEAST_GAP_ANGSTROM) continue;
    const furthest = used.find((atom) => distances[atom] === falling[0])!;
    return { count, furthest, distanceAngstrom: falling[0], bodyRadiusAngstrom: falling[count] };
  }
  return undefined;
}
