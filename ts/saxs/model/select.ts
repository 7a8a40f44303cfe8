import { InputError } from '../../errors';
import type { Atoms } from '../../structure/atoms';
import { elementSymbol } from '../../structure/elements';
import { keepAtoms, selectChains, selectResidues, union } from '../../structure/selection';

/** What to keep of a model. Naming something that it lacks is an error. */
export interface AtomChoice {
  /** Keeps only these. */
  chains?: string[];
  removeChains?: string[];
  /** Ranges such as "A:10-50". */
  removeResidues?: string[];
  removeResidueNames?: string[];
  removeAtomNames?: string[];
  /** Symbols. */
  removeElements?: string[];
  /** Places in the model, counted from 1. */
  removeAtoms?: number[];
}

function matching(labels: string[], wanted: (string | number)[] = [], kind: string): Uint8Array[] {
  return wanted.map((word) => {
    const upper = String(word).toUpperCase();
    const selection = Uint8Array.from(labels, (label) => Number(label.toUpperCase() === upper));
    if (!selection.includes(1)) throw new InputError(`The model has no ${kind} "${word}".`);
    return selection;
  });
}

export function selectAtoms(atoms: Atoms, choice: AtomChoice): Atoms {
  const { chains, removeChains, removeResidues, removeElements, removeAtoms } = choice;
  const removals = [
    ...(chains ? [selectChains(atoms, chains).map((isChosen) => 1 - isChosen)] : []),
    ...(removeChains ? [selectChains(atoms, removeChains)] : []),
    ...(removeResidues ? [selectResidues(atoms, removeResidues)] : []),
    ...matching(atoms.residueNames, choice.removeResidueNames, 'residue named'),
    ...matching(atoms.names, choice.removeAtomNames, 'atom named'),
    ...(removeElements ? matching(Array.from(atoms.atomicNumbers, elementSymbol), removeElements, 'element') : []),
    ...(removeAtoms
      ? matching(
          atoms.names.map((_, atom) => String(atom + 1)),
          removeAtoms,
          'atom',
        )
      : []),
  ];
  if (removals.length === 0) return atoms;
  const kept = keepAtoms(
    atoms,
    union(atoms, removals).map((isRemoved) => 1 - isRemoved),
  );
  if (kept.count === 0) throw new InputError('The selection leaves no atom.');
  return kept;
}
