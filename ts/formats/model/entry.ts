import type { Operator } from '../../structure/assembly';
import type { Atoms } from '../../structure/atoms';

export interface AssemblyRule {
  /** Names among the entry's `segments`. */
  segments: string[];
  operators: Operator[];
}

/** What a PDB or mmCIF file holds: its first model with every conformer, and how to make copies of it. */
export interface Entry {
  atoms: Atoms;
  /** The indices of the atoms that are one of several conformers. */
  alternates: number[];
  /** Each atom's chain as the assembly rules name it, which in mmCIF is not the author's name. */
  segments: string[];
  hasMoreModels: boolean;
  /** Rules are read on demand, so that a fault in them stops only those who need them. */
  assemblies: Map<string, () => AssemblyRule[]>;
  /** The non-crystallographic operators whose copies the file leaves out. */
  ncsOperators(): Operator[];
}

const WATERS = new Set('HOH DOD WAT H2O D2O SOL TIP TIP3 TIP4 TIP5 TP3 T3P T4P SPC'.split(' '));

export const isWater = (residueName: string): boolean => WATERS.has(residueName);

/** Whether a residue's atoms are passed over. UNX is the archive's atom of unknown element, which scatters unknowably. */
export function isSkipped(residueName: string, keepWater: boolean): boolean {
  return residueName === 'UNX' || (!keepWater && isWater(residueName));
}
