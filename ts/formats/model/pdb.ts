/** The PDB format, version 3.3, and its older and looser relatives. Offsets count from 0, the standard's from 1. */
import { InputError, type Place } from '../../errors';
import type { Vector3 } from '../../math/grid';
import { AtomsBuilder, type Atom } from '../../structure/atoms';
import { parseNumber } from '../numbers';
import { quoted } from '../text';
import { elementOfName, elementOfSymbol } from './element-names';
import { isSkipped, type Entry } from './entry';
import { readBiomolecules, readMtrix } from './pdb-operators';

export const ATOM_RECORD = /^(?:ATOM[ \d\t]|HETATM)/i;
const COORDINATES_END = 54;

/** Whether text is a PDB or mmCIF file with atoms. */
export function hasAtoms(text: string): boolean {
  return /^[ \t]*_atom_site\./im.test(text) || new RegExp(ATOM_RECORD, 'im').test(text);
}

/** Past 9999 comes hybrid-36: A000 to ZZZZ, then a000 to zzzz. Other programs write hexadecimal or stars. */
function residueNumberOf(field: string): number {
  if (/^[A-Z][\dA-Z]{3}$/.test(field)) return parseInt(field, 36) - 10 * 36 ** 3 + 10_000;
  if (/^[a-z][\da-z]{3}$/.test(field)) return parseInt(field, 36) + 16 * 36 ** 3 + 10_000;
  return Number(field) || parseInt(field, 16) || 0;
}

/** The spare column between the residue's name and the chain may lengthen either. */
function residueAndChain(line: string): [residueName: string, chain: string] {
  const end = line[21] === ' ' || line.startsWith('TIP', 17) ? 21 : 20;
  return [line.slice(17, end).trim().toUpperCase(), line.slice(end, 22).trim()];
}

/** The number in some columns of a line. Blanks give `fallback`, if there is one. */
export function columnNumber(
  line: string,
  start: number,
  end: number,
  what: string,
  place: Place,
  fallback?: number,
): number {
  const field = line.slice(start, end).trim();
  const value = field === '' ? fallback : parseNumber(field);
  if (value !== undefined) return value;
  throw new InputError(`columns ${start + 1} to ${end} hold ${quoted(field)}, where ${what} is needed.`, place);
}

function readAtom(line: string, namesAreAligned: boolean, place: Place): Atom {
  if (line.length < COORDINATES_END || line.slice(0, COORDINATES_END).includes('\t')) {
    throw new InputError('this atom is cut short, or is not in the fixed columns of the PDB format.', place);
  }
  const number = (start: number, end: number, what: string, fallback?: number): number =>
    columnNumber(line, start, end, what, place, fallback);
  const positionAngstrom = [30, 38, 46].map((start) => number(start, start + 8, 'a coordinate')) as Vector3;
  const name = line.slice(12, 16).trim();
  const [residueName, chain] = residueAndChain(line);
  // Before 1996 the element's columns held the line's number.
  const symbol = /^[A-Za-z]+/.exec(line.slice(76, 78).trim() + (line[76] === ' ' ? (line[78] ?? '') : ''))?.[0];
  const hasTwoLetterPlace = namesAreAligned && /^[A-Z]/i.test(line[12]) && (name.length < 4 || name[0] !== 'H');
  const atomicNumber = symbol ? elementOfSymbol(symbol) : elementOfName(name, residueName, hasTwoLetterPlace);
  if (!atomicNumber) {
    const cause = symbol ? `${quoted(symbol)} is an unknown element` : `the element of atom ${quoted(name)} is unknown`;
    throw new InputError(`${cause}. Put its symbol in columns 77 and 78, or remove the atom.`, place);
  }
  return {
    positionAngstrom,
    atomicNumber,
    occupancy: number(54, 60, 'the occupancy', 1),
    bFactor: number(60, 66, 'the B-factor', 0),
    name,
    residueName,
    residueNumber: residueNumberOf(line.slice(22, 26)),
    insertionCode: line[26].trim(),
    chain,
  };
}

/** The format has no length, but a file that stops in an atom's line, or has the archive's header and no end, was cut. */
function checkEnd(text: string, lines: string[], file?: string): void {
  const last = lines.findLastIndex((line) => line.trim() !== '');
  if (!ATOM_RECORD.test(lines[last] ?? '') || !ATOM_RECORD.test(lines[last - 1] ?? '')) return;
  const stopsInLine = last === lines.length - 1 && lines[last].length < lines[last - 1].trimEnd().length;
  if (stopsInLine || /^SEQRES/m.test(text)) {
    const cause = 'it stops among its atoms, so it seems cut short. Copy it again, or add a line END if it is whole.';
    throw new InputError(cause, { file, line: last + 1 });
  }
}

export function readPdbEntry(text: string, file: string | undefined, keepWater: boolean): Entry {
  const lines = text.replaceAll('\u00a0', ' ').split('\n');
  checkEnd(text, lines, file);
  // A one-letter name in the first column of its field shows that the writer pushed every name to the left.
  const namesAreAligned = !/^(?:ATOM..|HETATM).{6}[CNOP] {3}/m.test(text);
  const builder = new AtomsBuilder();
  const alternates = [] as number[];
  let modelHasEnded = false;
  let hasMoreModels = false;
  for (let index = 0; index < lines.length && !hasMoreModels; index++) {
    const line = lines[index];
    const place = { file, line: index + 1 };
    if (!ATOM_RECORD.test(line)) {
      if (/^\s+(?:ATOM|HETATM) *\d/.test(line)) throw new InputError('an atom must begin in the first column.', place);
      modelHasEnded ||= builder.count > 0 && /^(?:ENDMDL|END\s*$|MODEL\s)/i.test(line);
    } else if (modelHasEnded) hasMoreModels = true;
    else if (!isSkipped(residueAndChain(line)[0], keepWater)) {
      if (line[16] !== ' ') alternates.push(builder.count);
      builder.add(readAtom(line, namesAreAligned, place));
    }
  }
  const atoms = builder.finish();
  return {
    atoms,
    alternates,
    segments: atoms.chains,
    hasMoreModels,
    assemblies: readBiomolecules(lines, file),
    ncsOperators: () => readMtrix(lines, file),
  };
}
