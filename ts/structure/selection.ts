/** A selection has a byte for each atom: 1 if it is chosen. One that names what the model lacks is an error. */
import { InputError } from '../errors';
import type { Vector3 } from '../math/grid';
import { centreOfMass, distancesFrom, massOfAtomDa, takeAtoms, type Atoms } from './atoms';

const CHAINS_SHOWN = 40;

function select(atoms: Atoms, isChosen: (index: number) => boolean): Uint8Array {
  return new Uint8Array(atoms.count).map((_, index) => Number(isChosen(index)));
}

function words(list: string | readonly string[]): string[] {
  return [list].flat().flatMap((text) => text.match(/[^\s,;]+/g) ?? []);
}

/** The chains that a name stands for. A final * stands for any ending. */
function chainsNamed(chains: readonly string[], name: string): string[] {
  const found = chains.filter((chain) => (name.endsWith('*') ? chain.startsWith(name.slice(0, -1)) : chain === name));
  if (found.length > 0) return found;
  const shown = chains.slice(0, CHAINS_SHOWN).join(' ') + (chains.length > CHAINS_SHOWN ? ' …' : '');
  throw new InputError(`The model has no chain "${name}". Letter case counts, and its chains are: ${shown}`);
}

export function chainNames(atoms: Atoms): string[] {
  return [...new Set(atoms.chains)];
}

/** Names such as "A B L*". */
export function selectChains(atoms: Atoms, names: string | readonly string[]): Uint8Array {
  const chains = chainNames(atoms);
  const chosen = new Set(words(names).flatMap((name) => chainsNamed(chains, name)));
  return select(atoms, (index) => chosen.has(atoms.chains[index]));
}

/** Inclusive ranges of the author's residue numbers, such as "A:10-50 B:7 *:1-3". */
export function selectResidues(atoms: Atoms, ranges: string | readonly string[]): Uint8Array {
  const chains = chainNames(atoms);
  const selections = words(ranges).map((range) => {
    const [, name, first, last = first] = /^([^:]*):(-?\d+)(?:[-–](-?\d+))?$/.exec(range) ?? [];
    if (name === undefined) throw new InputError(`"${range}" is no range of residues. Write it as A:10-50 or A:7.`);
    const chosen = new Set(chainsNamed(chains, name));
    const low = Number(first);
    const high = Number(last);
    const selection = select(atoms, (index) => {
      const number = atoms.residueNumbers[index];
      return number >= low && number <= high && chosen.has(atoms.chains[index]);
    });
    if (!selection.includes(1)) throw new InputError(`The model has no residue in the range ${range}.`);
    return selection;
  });
  return union(atoms, selections);
}

/** The centre is in the model's own frame. */
export function selectSphere(atoms: Atoms, centreAngstrom: Readonly<Vector3>, radiusAngstrom: number): Uint8Array {
  const distances = distancesFrom(atoms, centreAngstrom);
  const selection = select(atoms, (index) => distances[index] <= radiusAngstrom);
  if (selection.includes(1)) return selection;
  const middle = centreOfMass(atoms).map((value) => value.toFixed(1));
  throw new InputError(
    `No atom lies within ${radiusAngstrom} Å of ${centreAngstrom.join(' ')}. The model's centre is at ${middle.join(' ')}.`,
  );
}

/** The atoms nearest the centre of mass, as many as weigh at most `limitDa`. */
export function selectInnermost(atoms: Atoms, limitDa: number): Uint8Array {
  const distances = distancesFrom(atoms, centreOfMass(atoms));
  const order = new Uint32Array(atoms.count).map((_, index) => index).sort((a, b) => distances[a] - distances[b]);
  const selection = new Uint8Array(atoms.count);
  let sumDa = 0;
  for (const index of order) {
    sumDa += massOfAtomDa(atoms, index);
    if (sumDa > limitDa) break;
    selection[index] = 1;
  }
  if (!selection.includes(1)) throw new InputError(`No atom is left within a mass of ${limitDa / 1000} kDa.`);
  return selection;
}

export function union(atoms: Atoms, selections: readonly Uint8Array[]): Uint8Array {
  return select(atoms, (index) => selections.some((selection) => selection[index]));
}

export function selectedIndices(selection: Uint8Array): Uint32Array {
  const indices = new Uint32Array(selection.length);
  let count = 0;
  for (let index = 0; index < selection.length; index++) if (selection[index]) indices[count++] = index;
  return indices.subarray(0, count);
}

export function keepAtoms(atoms: Atoms, selection: Uint8Array): Atoms {
  return takeAtoms(atoms, selectedIndices(selection));
}
