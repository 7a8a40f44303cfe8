import type { Atoms } from '../../structure/atoms';
import type { Entry } from './entry';

/** Rounded occupancies of conformers may add up to a little over 1. */
const MAX_OCCUPANCY = 1.05;

function mendOccupancies({ occupancies, count }: Atoms, warn: (text: string) => void): void {
  const empty = occupancies.reduce((sum, occupancy) => sum + Number(occupancy === 0), 0);
  const isMisused = occupancies.some((occupancy) => occupancy < 0 || occupancy > MAX_OCCUPANCY);
  if (empty === count || isMisused) {
    warn(`${isMisused ? 'some occupancies lie outside 0 to 1' : 'every occupancy is 0'}, so all are taken as 1.`);
    occupancies.fill(1);
  } else if (empty > 0) warn(`${empty} of its ${count} atoms have an occupancy of 0, and scatter nothing.`);
}

/** Mends occupancies and B-factors that cannot mean what their columns say. */
export function mendColumns(atoms: Atoms, warn: (text: string) => void, rawOccupancies = false): void {
  if (!rawOccupancies) mendOccupancies(atoms, warn);
  const { bFactors } = atoms;
  if (bFactors.some((bFactor) => bFactor < 0)) {
    warn('negative B-factors are taken as 0.');
    bFactors.forEach((bFactor, index) => (bFactors[index] = Math.max(0, bFactor)));
  }
}

/**
 * Selects each atom's first conformer, and gives it the occupancy of all, since the atom is there in each.
 * Where the conformers are different residues, the first residue is kept.
 */
export function selectFirstConformers({ atoms, alternates }: Entry, rawOccupancies = false): Uint8Array {
  const selection = new Uint8Array(atoms.count).fill(1);
  const residueNames = new Map<string, string>();
  const keptAtoms = new Map<string, number>();
  for (const index of alternates) {
    const residue = `${atoms.chains[index]} ${atoms.residueNumbers[index]} ${atoms.insertionCodes[index]}`;
    if (!residueNames.has(residue)) residueNames.set(residue, atoms.residueNames[index]);
    const atom = `${residue} ${atoms.names[index]}`;
    const kept = keptAtoms.get(atom);
    if (kept !== undefined && !rawOccupancies)
      atoms.occupancies[kept] = Math.min(1, atoms.occupancies[kept] + atoms.occupancies[index]);
    if (kept === undefined && residueNames.get(residue) === atoms.residueNames[index]) keptAtoms.set(atom, index);
    else selection[index] = 0;
  }
  return selection;
}
