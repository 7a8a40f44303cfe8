/** Puts hydrogens where the bonds of their heavy atoms leave room. */
import type { Vector3 } from '../../math/grid';
import { RAD_PER_DEGREE } from '../../math/rotation';
import { addScaled, cross, norm, pointAt, unit } from '../../math/vector';
import { takeAtoms, type Atoms } from '../../structure/atoms';
import { bondDirection } from './bonds';
import { CARBON, covalentRadiusAngstrom, HYDROGEN, NITROGEN } from './elements';
import { countHydrogens } from './hydrogen-counts';

const TETRAHEDRAL_RAD = 109.47 * RAD_PER_DEGREE;
const TRIGONAL_RAD = 120 * RAD_PER_DEGREE;
const ANY_DIRECTION: Vector3 = [0.36, 0.48, 0.8];

/** A unit vector at right angles to `axis` and, unless the two are parallel, to `hint`. */
function perpendicular(axis: Vector3, hint: Vector3): Vector3 {
  const candidates = [hint, ANY_DIRECTION, [1, 0, 0] as Vector3].map((other) => cross(axis, other));
  return unit(candidates.find((normal) => norm(normal) > 1e-3)!);
}

/** `from`, turned by an angle towards a unit vector at right angles to it. */
function turned(from: Vector3, towards: Vector3, angleRad: number): Vector3 {
  return addScaled(addScaled([0, 0, 0], from, Math.cos(angleRad)), towards, Math.sin(angleRad));
}

/** On an atom at the end of a chain: staggered against the next bond, or in its plane for a flat group. */
function endDirections(bond: Vector3, nextBond: Vector3, count: number, isFlat: boolean): Vector3[] {
  const normal = perpendicular(bond, nextBond);
  const opposite = cross(bond, normal);
  return Array.from({ length: count }, (_, index) => {
    const side = turned(opposite, normal, (2 * Math.PI * index) / (isFlat ? 2 : 3));
    return turned(bond, side, isFlat ? TRIGONAL_RAD : TETRAHEDRAL_RAD);
  });
}

function hydrogenDirections(atoms: Atoms, bonds: number[][], atom: number, count: number): Vector3[] {
  const directions = bonds[atom].map((other) => bondDirection(atoms.positionsAngstrom, atom, other));
  if (directions.length === 0) return [ANY_DIRECTION, ...endDirections(ANY_DIRECTION, ANY_DIRECTION, 1, false)];
  if (directions.length === 1) {
    const [partner] = bonds[atom];
    const next = bonds[partner].find((other) => other !== atom);
    const nextBond = next === undefined ? ANY_DIRECTION : bondDirection(atoms.positionsAngstrom, partner, next);
    const isFlat = count === 2 && [CARBON, NITROGEN].includes(atoms.atomicNumbers[atom]);
    return endDirections(directions[0], nextBond, count, isFlat);
  }
  const sum = directions.reduce((total, direction) => addScaled(total, direction, -1), [0, 0, 0]);
  const away = norm(sum) > 1e-3 ? unit(sum) : perpendicular(directions[0], directions[1]);
  if (count === 1) return [away];
  const normal = perpendicular(away, directions[0]);
  return [1, -1].map((side) => turned(away, normal, (side * TETRAHEDRAL_RAD) / 2));
}

/** The atoms, which have no hydrogens, each followed by the hydrogens that its chemistry implies. */
export function addHydrogens(heavy: Atoms, bonds: number[][]): Atoms {
  const counts = countHydrogens(heavy, bonds);
  const parents: number[] = [];
  counts.forEach((count, atom) => parents.push(...Array<number>(count + 1).fill(atom)));
  const all = takeAtoms(heavy, parents);
  let index = 0;
  counts.forEach((count, atom) => {
    index++;
    if (count === 0) return;
    const length = covalentRadiusAngstrom(heavy.atomicNumbers[atom])! + covalentRadiusAngstrom(HYDROGEN)!;
    for (const direction of hydrogenDirections(heavy, bonds, atom, count)) {
      all.positionsAngstrom.set(addScaled(pointAt(heavy.positionsAngstrom, atom), direction, length), 3 * index);
      all.atomicNumbers[index] = HYDROGEN;
      all.names[index++] = 'H';
    }
  });
  return all;
}
