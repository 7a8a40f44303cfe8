/** From a PDB or mmCIF file to the atoms that a calculation uses. */
import { InputError } from '../../errors';
import { buildAssembly, checkCopies, isNoMove, NO_MOVE, type AssemblyPart } from '../../structure/assembly';
import { MAX_ATOMS, type Atoms } from '../../structure/atoms';
import { keepAtoms, selectedIndices } from '../../structure/selection';
import type { BinaryInput } from '../bytes';
import { unpack } from '../gzip';
import { isMrc, readVolume, type MrcMap } from '../mrc/index';
import { decodeText, quoted, type TextInput } from '../text';
import type { Entry } from './entry';
import { readMmcifEntry } from './mmcif';
import { readPdbEntry } from './pdb';
import { mendColumns, selectFirstConformers } from './tidy';

/** Further from the origin than any molecule: the file is damaged. */
const MAX_COORDINATE_ANGSTROM = 1e6;

export interface ModelOptions {
  /** The name of the biological assembly to build, usually "1". By default, the atoms as they stand in the file. */
  assembly?: string;
  /** Adds the copies that the file's non-crystallographic operators generate. */
  ncs?: boolean;
  /** Keeps water. */
  water?: boolean;
  /** Leaves the occupancy column as it stands, for a file that keeps something else there. */
  rawOccupancies?: boolean;
  onWarning?: (text: string) => void;
}

/** The format is known by the content, never by the name. */
export function readEntry(input: TextInput, file?: string, keepWater = false): Entry {
  const text = decodeText(input, file);
  const isMmcif = /^[ \t]*(?:_\w+\.\w|loop_\s)/im.test(text);
  return (isMmcif ? readMmcifEntry : readPdbEntry)(text, file, keepWater);
}

function assemblyParts(entry: Entry, kept: Uint32Array, name: string, file?: string): AssemblyPart[] {
  const rules = entry.assemblies
    .get(name)?.()
    .filter(({ operators }) => operators.length > 0);
  if (!rules) {
    const names = [...entry.assemblies.keys()].slice(0, 20).join(', ');
    throw new InputError(`it has no assembly ${quoted(name)}. It defines ${names || 'none'}.`, { file });
  }
  checkCopies(rules.length, file);
  let count = 0;
  return rules.map(({ segments, operators }) => {
    const chosen = new Set(segments);
    const indices = kept.filter((index) => chosen.has(entry.segments[index]));
    count += indices.length * operators.length;
    if (count > MAX_ATOMS) throw new InputError(`the assembly is over the limit of ${MAX_ATOMS} atoms.`, { file });
    return { indices, operators };
  });
}

/** Whether the file says that the molecule has more copies than it lists. A fault in saying so is passed over. */
function listsOnlyPart(entry: Entry): boolean {
  try {
    const [first] = entry.assemblies.values();
    return first?.().some(({ operators }) => operators.length > 1) ?? false;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

export function atomsOfEntry(
  entry: Entry,
  file?: string,
  { assembly, ncs, rawOccupancies, onWarning }: ModelOptions = {},
): Atoms {
  const warn = (text: string): void => onWarning?.(file ? `${file}: ${text}` : text);
  if (entry.atoms.count === 0) {
    throw new InputError('it has no atoms, or only water. A PDB or mmCIF file of coordinates is needed.', { file });
  }
  if (ncs && assembly !== undefined) {
    throw new InputError('Ask for an assembly or for NCS, not both: an assembly has its NCS copies already.');
  }
  if (entry.hasMoreModels) warn('it holds several models, and only the first is used.');
  mendColumns(entry.atoms, warn, rawOccupancies);
  const selection = selectFirstConformers(entry, rawOccupancies);

  let atoms: Atoms;
  if (assembly !== undefined) {
    atoms = buildAssembly(entry.atoms, assemblyParts(entry, selectedIndices(selection), assembly, file), file);
    if (atoms.count === 0) throw new InputError(`assembly ${quoted(assembly)} has no atoms.`, { file });
  } else if (ncs) {
    const operators = [NO_MOVE, ...entry.ncsOperators().filter((operator) => !isNoMove(operator))];
    if (operators.length === 1) warn('it has no NCS copies to generate.');
    atoms = buildAssembly(entry.atoms, [{ indices: selectedIndices(selection), operators }], file);
  } else {
    if (listsOnlyPart(entry))
      warn('it lists only part of its biological assembly. The "assembly" option builds the whole.');
    atoms = entry.alternates.length > 0 ? keepAtoms(entry.atoms, selection) : entry.atoms;
  }
  if (!atoms.positionsAngstrom.every((value) => Math.abs(value) < MAX_COORDINATE_ANGSTROM)) {
    throw new InputError(`an atom lies over ${MAX_COORDINATE_ANGSTROM} Å from the origin. Mend or remove it.`, {
      file,
    });
  }
  if (!atoms.bFactors.every(Number.isFinite)) throw new InputError('a B-factor is too large to hold.', { file });
  return atoms;
}

/** Reads PDB or mmCIF, gzipped or not: the first model, one conformer of each atom, and no water. `file` is for messages. */
export function readAtoms(input: TextInput, file?: string, options: ModelOptions = {}): Atoms {
  return atomsOfEntry(readEntry(input, file, options.water), file, options);
}

/** Reads atoms, or an MRC volume, whichever the file holds. A volume has `values`. */
export function readModel(packed: BinaryInput, file?: string, options: ModelOptions = {}): Atoms | MrcMap {
  const bytes = unpack(packed, file);
  if (!isMrc(bytes)) return readAtoms(bytes, file, options);
  if (options.assembly !== undefined || options.ncs) {
    throw new InputError('it is a volume. An assembly or NCS copies can be built only from atoms.', { file });
  }
  return readVolume(bytes, file);
}
