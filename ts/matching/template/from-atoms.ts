/** The electrostatic potential of atoms: five Gaussians each, summed on a cube about their centre. */
import type { RunOptions } from '../../compute/runtime';
import { addGaussians } from '../../compute/wasm/gridding';
import { InputError } from '../../errors';
import { emptyGrid, type Vector3 } from '../../math/grid';
import type { Atoms } from '../../structure/atoms';
import { describeAtom, findStrays } from '../../structure/strays';
import { SEARCH_LIMITS } from '../plan/limits';
import type { Template, TemplateSettings } from './types';
import { ELECTRON_FORM_FACTORS } from './form-factors';

const TERMS = 5;
/** h² / (2π·m·e), which turns a scattering factor into a potential. */
const VOLT_ANGSTROM2 = 47.878;
/** Times pixel², this much B keeps the Gaussians from aliasing. */
const SAMPLING_B = 16;
/** An atom's cloud is about this wide. */
const ATOM_RADIUS_ANGSTROM = 2;
/** A cube of this many voxels a side takes 64 MB. */
const COSTLY_EDGE = 256;
const MAX_B_FACTOR = 10_000;

function formFactorOf(atoms: Atoms, atom: number): readonly number[] {
  const row = ELECTRON_FORM_FACTORS[atoms.atomicNumbers[atom] - 1];
  if (!row)
    throw new InputError(
      `Atom ${atom + 1} has atomic number ${atoms.atomicNumbers[atom]}, for which there is no electron form factor.`,
    );
  return row;
}

/** The centre of mass of the atoms' potential. */
function centreOfPotential(atoms: Atoms): Vector3 {
  const moment: Vector3 = [0, 0, 0];
  let total = 0;
  for (let atom = 0; atom < atoms.count; atom++) {
    const row = formFactorOf(atoms, atom);
    const weight = atoms.occupancies[atom] * (row[0] + row[1] + row[2] + row[3] + row[4]);
    total += weight;
    for (let axis = 0; axis < 3; axis++) moment[axis] += weight * atoms.positionsAngstrom[3 * atom + axis];
  }
  if (!(total > 0)) throw new InputError('The model has no atoms with an occupancy above zero.');
  if (!moment.every(Number.isFinite)) throw new InputError('The model has coordinates that are not numbers.');
  return moment.map((sum) => sum / total) as Vector3;
}

/** Refuses stray atoms that would double the template's edge and make it costly, and warns of nearer ones. */
function checkStrays(
  atoms: Atoms,
  isUsed: (atom: number) => boolean,
  pixelAngstrom: number,
  { onNotice }: RunOptions,
): void {
  const strays = findStrays(atoms, isUsed);
  if (!strays) return;
  const { count, furthest, distanceAngstrom, bodyRadiusAngstrom } = strays;
  const others = count > 1 ? `, and ${count - 1} more lie apart too` : '';
  const text =
    `The model's atom ${describeAtom(atoms, furthest)} lies ${distanceAngstrom.toFixed(0)} Å from the centre${others}, ` +
    `while the rest lie within ${bodyRadiusAngstrom.toFixed(0)} Å. Remove stray atoms: they enlarge the template.`;
  const isCostly = (2 * distanceAngstrom) / pixelAngstrom > COSTLY_EDGE;
  if (isCostly && distanceAngstrom > 2 * bodyRadiusAngstrom) throw new InputError(text);
  onNotice?.({ level: 'warning', text });
}

export function templateFromAtoms(
  atoms: Atoms,
  { pixelAngstrom, bFactor = 0, bFactorScale = 1, omitted }: TemplateSettings,
  options: RunOptions = {},
): Template {
  const centreAngstrom = centreOfPotential(atoms);
  const isUsed = (atom: number): boolean => !omitted?.[atom] && atoms.occupancies[atom] > 0;
  checkStrays(atoms, isUsed, pixelAngstrom, options);
  const offsets = atoms.positionsAngstrom.map((position, index) => position - centreAngstrom[index % 3]);
  const weights = new Float32Array(TERMS * atoms.count);
  const bFactors = new Float32Array(TERMS * atoms.count);
  let farthest = 0;
  let widestB = 0;
  for (let atom = 0; atom < atoms.count; atom++) {
    if (!isUsed(atom)) continue;
    const atomB = bFactor === 'model' ? Math.max(0, atoms.bFactors[atom]) * bFactorScale : bFactor;
    if (!(atomB >= 0 && atomB <= MAX_B_FACTOR))
      throw new InputError(`A B-factor must lie between 0 and ${MAX_B_FACTOR} Å², not ${atomB}.`);
    const row = formFactorOf(atoms, atom);
    for (let term = 0; term < TERMS; term++) {
      weights[TERMS * atom + term] = VOLT_ANGSTROM2 * atoms.occupancies[atom] * row[term];
      bFactors[TERMS * atom + term] = row[TERMS + term] + atomB + SAMPLING_B * pixelAngstrom ** 2;
    }
    widestB = Math.max(widestB, bFactors[TERMS * atom + TERMS - 1]);
    farthest = Math.max(farthest, Math.hypot(offsets[3 * atom], offsets[3 * atom + 1], offsets[3 * atom + 2]));
  }
  if (widestB === 0) throw new InputError('Every atom of the model is left out. Leave out less.');

  // Four SDs of the widest Gaussian.
  const tailAngstrom = (4 * Math.sqrt(widestB / 8)) / Math.PI;
  const edge = 2 * Math.ceil((farthest + tailAngstrom) / pixelAngstrom + 1);
  if (edge > SEARCH_LIMITS.templateEdge) {
    throw new InputError(
      `The model is ${Math.round(2 * farthest)} Å across, which at ${pixelAngstrom} Å a pixel needs a cube of ${edge} voxels; ` +
        `the limit is ${SEARCH_LIMITS.templateEdge}. Bin the image, or look for stray atoms far from the rest.`,
    );
  }
  const volume = emptyGrid([edge, edge, edge], pixelAngstrom);
  const positionsAngstrom = offsets.map((offset) => offset + (edge / 2) * pixelAngstrom);
  addGaussians(volume, { positionsAngstrom, termsPerAtom: TERMS, weights, bFactors });
  return { volume, radiusAngstrom: farthest + ATOM_RADIUS_ANGSTROM, centreAngstrom };
}
