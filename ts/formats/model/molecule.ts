/** The archive's PDB files of a biological assembly hold each copy of the subunits as a MODEL of its own. */
import { centreOfMass, distancesFrom, makeAtoms, positionOf, type Atom, type Atoms } from '../../structure/atoms';
import { decodeText, type TextInput } from '../text';
import { hasAtoms } from './pdb';
import { readAtoms, type ModelOptions } from './read';

export interface MoleculeOptions extends ModelOptions {
  /** `auto`, the default, joins a PDB file's models if they are parts of one assembly, and otherwise takes the first. */
  models?: 'auto' | 'first' | 'all';
}

const CELL_ANGSTROM = 3;
const MAX_SHARED_CELLS = 0.15;
/** In copies nearly all atoms agree this well; in the members of an ensemble few do. */
const RIGID_ANGSTROM = 0.05;
const RIGID_SHARE = 0.9;

function cellsOf(atoms: Atoms): string[] {
  return Array.from({ length: atoms.count }, (_, atom) =>
    positionOf(atoms, atom)
      .map((at) => Math.floor(at / CELL_ANGSTROM))
      .join(),
  );
}

/** Whether `second` stands beside `first`, and is either a rigid copy of it or other chains. */
function isAnotherPart(first: Atoms, second: Atoms): boolean {
  const taken = new Set(cellsOf(first));
  if (cellsOf(second).filter((cell) => taken.has(cell)).length > MAX_SHARED_CELLS * second.count) return false;
  if (first.count !== second.count) return true;
  const [a, b] = [first, second].map((atoms) => distancesFrom(atoms, centreOfMass(atoms)));
  return a.filter((distance, atom) => Math.abs(distance - b[atom]) < RIGID_ANGSTROM).length > RIGID_SHARE * a.length;
}

function* rowsOf(models: Atoms[]): Iterable<Atom> {
  for (const atoms of models) {
    for (let atom = 0; atom < atoms.count; atom++) {
      yield {
        positionAngstrom: positionOf(atoms, atom),
        atomicNumber: atoms.atomicNumbers[atom],
        occupancy: atoms.occupancies[atom],
        bFactor: atoms.bFactors[atom],
        name: atoms.names[atom],
        residueName: atoms.residueNames[atom],
        residueNumber: atoms.residueNumbers[atom],
        insertionCode: atoms.insertionCodes[atom],
        chain: atoms.chains[atom],
      };
    }
  }
}

/** Reads the whole of the molecule that a PDB or mmCIF file describes. Otherwise as `readAtoms`. */
export function readMolecule(input: TextInput, file?: string, options: MoleculeOptions = {}): Atoms {
  const { models = 'auto', water, rawOccupancies, onWarning } = options;
  const text = decodeText(input, file);
  const isAsked = models !== 'first' && options.assembly === undefined && !options.ncs;
  const pieces = isAsked ? text.split(/^(?=MODEL\s|ENDMDL|END\s*$)/m).filter(hasAtoms) : [];
  if (pieces.length < 2) return readAtoms(text, file, options);
  const read = (piece: string, index: number): Atoms =>
    readAtoms(piece, `${file ?? 'The file'}, model ${index + 1}`, { water, rawOccupancies });
  const [first, second] = pieces.slice(0, 2).map(read);
  if (models === 'auto' && !isAnotherPart(first, second)) return readAtoms(text, file, options);
  if (models === 'auto') {
    onWarning?.(
      `${file ?? 'The file'}: its ${pieces.length} models stand side by side, and were joined as one molecule.`,
    );
  }
  return makeAtoms(rowsOf(pieces.map(read)));
}
