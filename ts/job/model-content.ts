/** Reads a job's model, and applies the keys that choose, trim and mirror it. */
import type { RunOptions } from '../compute/runtime';
import { InputError } from '../errors';
import { unpack } from '../formats/gzip';
import { readModel } from '../formats/model/index';
import { originOfModel } from '../formats/model/predicted';
import { withDefaults, type KeyName, type SearchParameters } from '../formats/parameters/index';
import { expectContent } from '../formats/registry';
import { decodeText } from '../formats/text';
import { softlyMasked } from '../matching/template/soft-mask';
import { modulo, type Grid } from '../math/grid';
import type { Atoms } from '../structure/atoms';
import { bFactorOfPlddt, holdsPlddt, plddtOf } from '../structure/confidence';
import { keepAtoms, selectChains, selectInnermost, selectResidues, selectSphere, union } from '../structure/selection';
import { inform, warnerOf, type Warn } from './context';

const ONLY_FOR_ATOMS: KeyName[] = ['chains', 'MW_target', 'omit_chains', 'omit_residues', 'omit_sphere', 'plddt_min'];
const ONLY_FOR_VOLUMES: KeyName[] = ['mask_params', 'model_aPerPix', 'model_radius'];
/** AlphaFold's authors call a residue below this "low" in confidence. */
const CONFIDENT_PLDDT = 70;

export interface ModelContent {
  content: Atoms | Grid;
  /** A byte for each atom: 1 if the template leaves it out. */
  omitted?: Uint8Array;
}

export function readModelContent(
  packed: Uint8Array,
  file: string,
  parameters: SearchParameters,
  options: RunOptions,
): ModelContent {
  const { assembly, ncs_flag, flip_hand_flag } = parameters;
  const warn = warnerOf(options);
  const bytes = unpack(packed, file);
  // The MRC reader says more of an image than the registry can, and a flat map may look like a movie.
  const format = expectContent(bytes, file, ['atoms', 'volume', 'image', 'movie', 'stack', 'other'], 'a model');
  if (format && !['MRC', 'PDB', 'mmCIF', 'STAR'].includes(format.name)) expectContent(bytes, file, [], 'a model');
  const whole = readModel(bytes, file, { assembly, ncs: ncs_flag, onWarning: warn });
  if ('values' in whole) {
    if (whole.note) inform(options, `${file}: ${whole.note}`);
    const volume = chooseVolume(whole, parameters, warn);
    return { content: flip_hand_flag ? mirroredVolume(volume) : volume };
  }
  const atoms = chooseAtoms(withConfidence(whole, bytes, parameters, options), parameters, warn);
  const omitted = omittedAtoms(atoms, parameters);
  return { content: flip_hand_flag ? mirroredAtoms(atoms) : atoms, omitted };
}

/** In the plane z = floor(n/2), so that the origin and the usual axes of symmetry stay. */
function mirroredVolume(volume: Grid): Grid {
  const [width, height, depth] = volume.size;
  const area = width * height;
  const values = new Float32Array(volume.values.length);
  for (let z = 0; z < depth; z++) {
    values.set(volume.values.subarray(z * area, (z + 1) * area), modulo(2 * (depth >> 1) - z, depth) * area);
  }
  return { ...volume, values };
}

function mirroredAtoms(atoms: Atoms): Atoms {
  return { ...atoms, positionsAngstrom: atoms.positionsAngstrom.map((at, index) => (index % 3 === 2 ? -at : at)) };
}

/** A predicted model without its unsure atoms, and with B-factors in the place of its pLDDT. Any other as it is. */
function withConfidence(atoms: Atoms, bytes: Uint8Array, parameters: SearchParameters, options: RunOptions): Atoms {
  const { modelFile: file, bFactor, bFactor_column, plddt_min } = withDefaults(parameters);
  const origin = originOfModel(decodeText(bytes, file));
  const isAsked = bFactor === -1 || plddt_min !== undefined;
  // Without a header the test takes a while, so it waits until the column is used.
  const mayBePlddt = bFactor_column === 'auto' && (origin === 'prediction' || (origin === undefined && isAsked));
  const isPlddt = bFactor_column === 'plddt' || (mayBePlddt && holdsPlddt(atoms, origin === 'prediction'));
  if (!isPlddt) {
    if (plddt_min === undefined) return atoms;
    const cause = 'plddt_min needs a predicted model, and its B-factor column does not look like pLDDT.';
    throw new InputError(`${cause} If it is, give bFactor_column plddt.`, { file });
  }
  const plddt = plddtOf(atoms);
  if (!plddt) throw new InputError('its B-factor column does not lie between 0 and 100, so it is no pLDDT.', { file });
  if (bFactor === -1 && bFactor_column === 'auto') {
    const text = `${file} has pLDDT in its B-factor column, which is converted to B-factors.`;
    warnerOf(options)(`${text} If they are B-factors already, give bFactor_column b.`);
  }
  const converted = { ...atoms, bFactors: plddt.map(bFactorOfPlddt) };
  if (plddt_min === undefined) {
    const unsure = plddt.filter((value) => value < CONFIDENT_PLDDT).length;
    const text = `${unsure} of the ${atoms.count} atoms of ${file} are predicted with a pLDDT under ${CONFIDENT_PLDDT}.`;
    if (unsure > 0 && !isAsked) inform(options, `${text} plddt_min ${CONFIDENT_PLDDT} would leave them out.`);
    return converted;
  }
  const kept = keepAtoms(
    converted,
    Uint8Array.from(plddt, (value) => Number(value >= plddt_min)),
  );
  if (kept.count === 0) throw new InputError(`none of its atoms has a pLDDT of ${plddt_min} or more.`, { file });
  inform(options, `${kept.count} of ${atoms.count} atoms have a pLDDT of ${plddt_min} or more, and are kept.`);
  return kept;
}

function chooseVolume({ size, values, pixelAngstrom }: Grid, parameters: SearchParameters, warn: Warn): Grid {
  const misplaced = ONLY_FOR_ATOMS.find((name) => parameters[name] !== undefined);
  if (misplaced) throw new InputError(`it is a volume, and ${misplaced} needs atoms.`, { file: parameters.modelFile });
  if (parameters.bFactor) warn('bFactor is ignored, since the model is a volume.');
  const volume = { size, values, pixelAngstrom: parameters.model_aPerPix ?? pixelAngstrom };
  const [marginVoxels, widthVoxels] = parameters.mask_params ?? [];
  return parameters.mask_params ? softlyMasked(volume, marginVoxels, widthVoxels) : volume;
}

function chooseAtoms(all: Atoms, parameters: SearchParameters, warn: Warn): Atoms {
  const { chains, MW_target, bFactor, bFactor_scale } = withDefaults(parameters);
  if (bFactor < 0 && bFactor !== -1)
    throw new InputError(`bFactor must be at least 0, or -1 for the atoms' own, and is ${bFactor}.`);
  if (bFactor_scale !== 1 && bFactor !== -1)
    throw new InputError("bFactor_scale scales the atoms' own B-factors, so it needs bFactor -1.");
  for (const name of ONLY_FOR_VOLUMES) {
    if (parameters[name] !== undefined) warn(`${name} is ignored, since the model is no volume.`);
  }
  const atoms = chains === undefined ? all : keepAtoms(all, selectChains(all, chains));
  return MW_target === undefined ? atoms : keepAtoms(atoms, selectInnermost(atoms, 1000 * MW_target));
}

function omittedAtoms(
  atoms: Atoms,
  { omit_chains, omit_residues, omit_sphere }: SearchParameters,
): Uint8Array | undefined {
  const selections: Uint8Array[] = [];
  if (omit_chains !== undefined) selections.push(selectChains(atoms, omit_chains));
  if (omit_residues !== undefined) selections.push(selectResidues(atoms, omit_residues));
  if (omit_sphere)
    selections.push(selectSphere(atoms, [omit_sphere[0], omit_sphere[1], omit_sphere[2]], omit_sphere[3]));
  if (selections.length === 0) return undefined;
  const omitted = union(atoms, selections);
  if (!omitted.includes(0)) throw new InputError('The omit_ keys leave out every atom of the model.');
  return omitted;
}
