import { InputError } from '../../errors';
import { positionOf, type Atoms } from '../../structure/atoms';
import { elementSymbol } from '../../structure/elements';
import { starValue } from '../star/write';

/** Decimal while it fits `width` columns, then hybrid-36. */
function hybrid36(value: number, width: number): string {
  if (value < 10 ** width) return String(value).padStart(width);
  const beyond = value - 10 ** width;
  const letterSpan = 26 * 36 ** (width - 1);
  const digits = ((beyond % letterSpan) + 10 * 36 ** (width - 1)).toString(36);
  return beyond < letterSpan ? digits.toUpperCase() : beyond < 2 * letterSpan ? digits : String(value);
}

/** Gives up decimals before it overruns its columns. */
function fixed(value: number, width: number, decimals: number): string {
  const text = value.toFixed(decimals);
  return text.length > width && decimals > 0 ? fixed(value, width, decimals - 1) : text.padStart(width);
}

/** A PDB file of the atoms. Throws if a name or number does not fit the format's columns. */
export function writePdb(atoms: Atoms): string {
  const lines = Array.from({ length: atoms.count }, (_, index) => {
    const symbol = elementSymbol(atoms.atomicNumbers[index]).toUpperCase();
    const name = atoms.names[index];
    const line = [
      `ATOM  ${hybrid36(index + 1, 5)} `,
      (symbol.length === 1 && name.length < 4 ? ` ${name}` : name).padEnd(4),
      ` ${atoms.residueNames[index].padStart(3)}${atoms.chains[index].padStart(2)}`,
      `${hybrid36(atoms.residueNumbers[index], 4)}${atoms.insertionCodes[index].padEnd(1)}   `,
      ...positionOf(atoms, index).map((value) => fixed(value, 8, 3)),
      fixed(atoms.occupancies[index], 6, 2),
      fixed(atoms.bFactors[index], 6, 2),
      symbol.padStart(12),
    ].join('');
    if (line.length !== 78)
      throw new InputError(`Atom ${index + 1} does not fit the columns of a PDB file. Write mmCIF.`);
    return `${line}\n`;
  });
  return `${lines.join('')}END\n`;
}

/** An mmCIF file of the atoms. */
export function writeMmcif(atoms: Atoms): string {
  const text = (column: string[]) => (index: number) => (column[index] === '' ? '?' : starValue(column[index]));
  const coordinate = (axis: number) => (index: number) => atoms.positionsAngstrom[3 * index + axis].toFixed(3);
  const columns: Record<string, (index: number) => string | number> = {
    group_PDB: () => 'ATOM',
    id: (index) => index + 1,
    type_symbol: (index) => elementSymbol(atoms.atomicNumbers[index]).toUpperCase(),
    label_atom_id: text(atoms.names),
    label_alt_id: () => '.',
    label_comp_id: text(atoms.residueNames),
    label_asym_id: text(atoms.chains),
    label_seq_id: () => '.',
    pdbx_PDB_ins_code: text(atoms.insertionCodes),
    Cartn_x: coordinate(0),
    Cartn_y: coordinate(1),
    Cartn_z: coordinate(2),
    occupancy: (index) => atoms.occupancies[index].toFixed(2),
    B_iso_or_equiv: (index) => atoms.bFactors[index].toFixed(2),
    auth_seq_id: (index) => atoms.residueNumbers[index],
    auth_asym_id: text(atoms.chains),
    pdbx_PDB_model_num: () => 1,
  };
  const cells = Object.values(columns);
  const rows = Array.from({ length: atoms.count }, (_, index) => cells.map((cell) => cell(index)).join(' '));
  return ['data_model', 'loop_', ...Object.keys(columns).map((item) => `_atom_site.${item}`), ...rows, ''].join('\n');
}
