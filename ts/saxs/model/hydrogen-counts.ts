/** How many hydrogens each heavy atom carries at neutral pH: its valence, less its bonds. */
import { RAD_PER_DEGREE } from '../../math/rotation';
import { dot } from '../../math/vector';
import type { Atoms } from '../../structure/atoms';
import { bondDirection, bondLengthAngstrom } from './bonds';
import { CARBON, NITROGEN, OXYGEN, PHOSPHORUS, SELENIUM, SULFUR } from './elements';

const VALENCES: Record<number, number> = { [CARBON]: 4, [NITROGEN]: 3, [OXYGEN]: 2, [SULFUR]: 2, [SELENIUM]: 2 };

const PEPTIDE = 'C O OXT OT1 OT2 OC1 OC2 O1 O2';
const BENZENE = 'CG CD1 CD2 CE1 CE2 CZ';
/** The atoms of each standard residue that spend a valence on a double bond or a negative charge. */
const UNSATURATED_BY_RESIDUES = {
  'ALA CYS CYX GLY ILE LEU LYS MET MSE PRO SER THR VAL': PEPTIDE,
  ARG: `${PEPTIDE} CZ`,
  'ASN ASP': `${PEPTIDE} CG OD1 OD2`,
  'GLN GLU': `${PEPTIDE} CD OE1 OE2`,
  'HIS HIE HSE': `${PEPTIDE} CG CD2 CE1 ND1`,
  'HID HSD': `${PEPTIDE} CG CD2 CE1 NE2`,
  'HIP HSP': `${PEPTIDE} CG CD2 CE1`,
  'PHE TYR': `${PEPTIDE} ${BENZENE}`,
  TRP: `${PEPTIDE} CG CD1 CD2 CE2 CE3 CZ2 CZ3 CH2`,
  'A DA': 'N1 C2 N3 C4 C5 C6 N7 C8',
  'G DG': 'C2 N3 C4 C5 C6 O6 N7 C8',
  'C DC': 'C2 O2 N3 C4 C5 C6',
  'U DT DU': 'C2 O2 C4 O4 C5 C6',
};
const UNSATURATED = new Map(
  Object.entries(UNSATURATED_BY_RESIDUES).flatMap(([residues, names]) =>
    residues.split(' ').map((residue) => [residue, new Set(names.split(' '))] as const),
  ),
);

/** For ligands and other unknown residues: the valences spent on multiple bonds, judged by lengths and angles. */
function unsaturationByGeometry({ positionsAngstrom, atomicNumbers }: Atoms, bonds: number[][], atom: number): number {
  const partners = bonds[atom];
  const lengths = partners.map((other) => bondLengthAngstrom(positionsAngstrom, atom, other));
  const shortest = Math.min(...lengths);
  const longest = Math.max(...lengths);
  const directions = partners.map((other) => bondDirection(positionsAngstrom, atom, other));
  const degrees = (a: number, b: number): number =>
    Math.acos(Math.max(-1, dot(directions[a], directions[b]))) / RAD_PER_DEGREE;
  const element = atomicNumbers[atom];

  if (element === CARBON) {
    if (partners.length === 3) return Number(degrees(0, 1) + degrees(1, 2) + degrees(0, 2) > 352);
    if (partners.length === 2 && degrees(0, 1) > 160) return 2;
    if (partners.length === 2) return Number(shortest + longest < 2.86);
    return shortest < 1.23 ? 2 : Number(shortest < 1.37);
  }
  if (element === NITROGEN && partners.length === 2) {
    const isCarbonyl = (other: number): boolean =>
      bonds[other].some((end) => atomicNumbers[end] === OXYGEN && bonds[end].length === 1);
    return Number(longest < 1.41 && shortest < 1.36 && !partners.some(isCarbonyl));
  }
  if (element === NITROGEN) return shortest < 1.2 ? 2 : 0;
  return element === OXYGEN ? Number(shortest < 1.3) : 0;
}

/** `atoms` has no hydrogens, and `bonds` are those among them. */
export function countHydrogens(atoms: Atoms, bonds: number[][]): Uint8Array {
  const { atomicNumbers, residueNames, names } = atoms;
  const unsaturation = (atom: number): number => {
    const known = UNSATURATED.get(residueNames[atom]);
    return known ? Number(known.has(names[atom])) : unsaturationByGeometry(atoms, bonds, atom);
  };
  return atomicNumbers.map((element, atom) => {
    const partners = bonds[atom];
    const valence = VALENCES[element] ?? 0;
    // Alone, an oxygen is water; anything else is an ion or a bead.
    if (partners.length === 0) return element === OXYGEN ? 2 : 0;
    const onlyPartner = partners.length === 1 ? atomicNumbers[partners[0]] : undefined;
    const isAcidOxygen = element === OXYGEN && (onlyPartner === PHOSPHORUS || onlyPartner === SULFUR);
    if (valence === 0 || isAcidOxygen) return 0;
    const isAmmonium = element === NITROGEN && onlyPartner === CARBON && unsaturation(partners[0]) === 0;
    return Math.max(0, valence - partners.length - unsaturation(atom) + Number(isAmmonium));
  });
}
