/** Makes a model ready for solution scattering. */
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import type { Vector3 } from '../../math/grid';
import { fromRotationVector, multiply, RAD_PER_DEGREE, rotate } from '../../math/rotation';
import { boundsOf, evenDirections } from '../../math/vector';
import { positionOf, takeAtoms, type Atoms } from '../../structure/atoms';
import { findBonds } from './bonds';
import { formFactor, HYDROGEN, PHOSPHORUS } from './elements';
import { countHydrogens } from './hydrogen-counts';
import { addHydrogens } from './hydrogens';
import { squaredDistance } from './neighbours';

export const MAX_MODEL_ATOMS = 1_000_000;
const MAX_EXTENT_ANGSTROM = 5000;
/** A file with fewer than this share of its hydrogens, such as only the polar ones, has them all placed anew. */
const COMPLETE_SHARE = 0.9;

/** `explicit` takes the file's hydrogens, `implicit` places them, and `auto` takes the file's if it has them all. */
export type HydrogenSource = 'auto' | 'explicit' | 'implicit';

export function checkAtoms({ count, positionsAngstrom, atomicNumbers }: Atoms): void {
  if (count === 0) throw new InputError('The model has no atoms.');
  if (count > MAX_MODEL_ATOMS) {
    throw new InputError(`The model has ${count} atoms, over the limit of ${MAX_MODEL_ATOMS} for solution scattering.`);
  }
  const { low, high } = boundsOf(positionsAngstrom);
  const extent = Math.max(...high.map((end, axis) => end - low[axis]));
  if (!(extent <= MAX_EXTENT_ANGSTROM)) {
    throw new InputError(
      `The model spans ${extent} Å, over the limit of ${MAX_EXTENT_ANGSTROM} Å. Look for a stray atom.`,
    );
  }
  new Set(atomicNumbers).forEach(formFactor);
}

/** A nucleotide has one phosphorus among about this many atoms, hydrogens included. */
const ATOMS_PER_NUCLEOTIDE = 33;

/** Whether over half of a model that has its hydrogens is RNA or DNA. */
export function isMostlyNucleic({ atomicNumbers, count }: Atoms): boolean {
  return ATOMS_PER_NUCLEOTIDE * atomicNumbers.filter((element) => element === PHOSPHORUS).length > count / 2;
}

export function heavyAtoms(atoms: Atoms): Atoms {
  const indices = [...atoms.atomicNumbers.keys()].filter((atom) => atoms.atomicNumbers[atom] !== HYDROGEN);
  return takeAtoms(atoms, indices);
}

/** A copy of the model that has all its hydrogens. */
export function withHydrogens(
  atoms: Atoms,
  source: HydrogenSource = 'auto',
  { onNotice }: Pick<RunOptions, 'onNotice'> = {},
): Atoms {
  checkAtoms(atoms);
  const heavy = heavyAtoms(atoms);
  const bonds = findBonds(heavy);
  if (2 * bonds.filter((partners) => partners.length > 0).length <= heavy.count) {
    throw new InputError(
      'Most atoms of the model have no bond, as in a Cα trace or a bead model. Solvent needs a model with all its atoms.',
    );
  }
  const given = atoms.count - heavy.count;
  const implied = countHydrogens(heavy, bonds).reduce((sum, count) => sum + count, 0);
  const isComplete = given >= COMPLETE_SHARE * implied;
  const share = `The model has ${given} of about ${implied} hydrogens`;
  if (source === 'explicit' && !isComplete)
    onNotice?.({ level: 'warning', text: `${share}, and only those are used.` });
  if (source === 'explicit' || (source === 'auto' && isComplete))
    return takeAtoms(atoms, [...atoms.atomicNumbers.keys()]);
  if (source === 'auto' && given > 0) onNotice?.({ level: 'info', text: `${share}, so all were placed anew.` });
  return addHydrogens(heavy, bonds);
}

/** The model, moved so that the mean of its heavy atoms is the origin. */
export function centred(atoms: Atoms): Atoms {
  const { positionsAngstrom, count } = heavyAtoms(atoms);
  const centre = [0, 0, 0];
  positionsAngstrom.forEach((at, index) => (centre[index % 3] += at / count));
  return { ...atoms, positionsAngstrom: atoms.positionsAngstrom.map((at, index) => at - centre[index % 3]) };
}

/** The model, turned about the origin's x, y and z axes in that order. */
export function turned(atoms: Atoms, degrees: readonly number[]): Atoms {
  const rotation = degrees
    .map((angle, axis) =>
      fromRotationVector([0, 1, 2].map((each) => (each === axis ? angle * RAD_PER_DEGREE : 0)) as Vector3),
    )
    .reduce((first, second) => multiply(second, first));
  const positionsAngstrom = new Float64Array(3 * atoms.count);
  for (let atom = 0; atom < atoms.count; atom++)
    positionsAngstrom.set(rotate(rotation, positionOf(atoms, atom)), 3 * atom);
  return { ...atoms, positionsAngstrom };
}

/** The longest distance between two atoms, to 0.5%: that between the outermost ones along many directions. */
export function longestDistanceAngstrom({ positionsAngstrom: at, count }: Atoms): number {
  const directions = evenDirections(400);
  const outermost = new Set<number>();
  for (let index = 0; index < directions.length; index += 3) {
    const [x, y, z] = directions.subarray(index, index + 3);
    let best = 0;
    let furthest = -Infinity;
    for (let atom = 0; atom < count; atom++) {
      const reach = x * at[3 * atom] + y * at[3 * atom + 1] + z * at[3 * atom + 2];
      if (reach > furthest) [best, furthest] = [atom, reach];
    }
    outermost.add(best);
  }
  let longest = 0;
  for (const a of outermost) for (const b of outermost) longest = Math.max(longest, squaredDistance(at, a, b));
  return Math.sqrt(longest);
}
