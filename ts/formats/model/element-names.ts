import { atomicNumberOf } from '../../structure/elements';

/** CHARMM's names for ions. */
const IONS = new Map(
  Object.entries({ SOD: 'NA', POT: 'K', CLA: 'CL', CAL: 'CA', CES: 'CS', LIT: 'LI', RUB: 'RB', BAR: 'BA' }),
);
/** Two-letter elements whose symbols begin no usual name of an organic atom. */
const UNMISTAKABLE = new Set(['FE', 'CL', 'BR', 'SE', 'CU', 'NI', 'BE']);
const ORGANIC = 'HDCNOPSFIB';
const POLYMER_RESIDUES = new Set(
  'ALA ARG ASN ASP CYS GLN GLU GLY HIS ILE LEU LYS MET PHE PRO SER THR TRP TYR VAL UNK A C G U DA DC DG DT'.split(' '),
);

/** The element of a symbol that may carry a charge, as in "Fe3+" or "O1-". */
export function elementOfSymbol(symbol: string): number | undefined {
  return atomicNumberOf(symbol) ?? atomicNumberOf(symbol.replace(/\d?[+-]\d?$/, ''));
}

/**
 * The element of an atom in a file that states none: CA is a carbon in a protein and calcium on its own.
 * `hasTwoLetterPlace` says that the name stands in the columns that PDB keeps for a two-letter symbol.
 */
export function elementOfName(name: string, residueName: string, hasTwoLetterPlace = false): number | undefined {
  const lettersOf = (text: string): string => /[A-Z]+/.exec(text.toUpperCase())?.[0] ?? '';
  const letters = lettersOf(name);
  const one = letters.slice(0, 1);
  const two = letters.slice(0, 2);
  if (POLYMER_RESIDUES.has(residueName.toUpperCase())) return ORGANIC.includes(one) ? atomicNumberOf(one) : undefined;
  const ion = letters === lettersOf(residueName) ? atomicNumberOf(IONS.get(letters) ?? letters) : undefined;
  const mayBeTwoLetters = hasTwoLetterPlace || UNMISTAKABLE.has(two) || !ORGANIC.includes(one);
  return ion ?? (mayBeTwoLetters ? atomicNumberOf(two) : undefined) ?? atomicNumberOf(one);
}
