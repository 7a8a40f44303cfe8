/** The scattering of an atomic model in solution, and its fit to a profile. */
import { breathe, type RunOptions } from '../../compute/runtime';
import { addGaussians, type Gaussians } from '../../compute/wasm/gridding';
import { InputError } from '../../errors';
import type { Curve, Profile } from '../../formats/profile/profile';
import { emptyGrid, type Grid } from '../../math/grid';
import type { Atoms } from '../../structure/atoms';
import { elementSymbol } from '../../structure/elements';
import { checkProfile } from '../clean';
import { compareAtPoints, evenlySpaced, type Comparison } from '../compare';
import type { Box } from './box';
import { fitSolvent, MAX_SHELL_CHANGE, MAX_SOLVENT_CHANGE, partBlurs, partWeights, WATER } from './fit';
import type { FittedSolvent, Solvent, SolventFitOptions } from './fit';
import { fitRadii } from './fit-radii';
import { checkAtoms, longestDistanceAngstrom, withHydrogens, type HydrogenSource } from './molecule';
import { gridFor, partialIntensities } from './partials';
import { atomPart, blurredPart, flatSolventPart, gaussianSolventPart, momentsOf, shellPart } from './parts';
import { ballRadius, checkRadii, displacedVolumes, scaledVolumes, type RadiusOptions } from './radii';
import { mappedShellPart, type ShellMap } from './shell-map';

export interface ModelOptions extends Partial<Solvent>, SolventFitOptions, RadiusOptions {
  /** A cleaned profile to fit the solvent density and the shell contrast to. */
  data?: Profile;
  /** Where to calculate the curve, rising. By default 501 points from 0 to 0.5 1/Å, or to the end of the data. */
  q?: Float64Array;
  hydrogens?: HydrogenSource;
  /** `gaussian` by default. */
  excludedVolume?: 'gaussian' | 'flat';
  /** Fits a scale for the radii of each of these elements, by atomic number. Needs `data`. */
  fitRadii?: number[];
  /** `water` by default. A map counts as it stands at the default `shellContrast`, and in proportion at others. */
  shell?: 'water' | 'uniform' | ShellMap;
  /** Blurs each atom by its own B-factor. */
  useBFactors?: boolean;
  /** Blurs every atom by this much more, in Å². */
  bFactor?: number;
}

export interface ModelProfile extends FittedSolvent {
  /** With their hydrogens. */
  atoms: Atoms;
  /** The atoms, the displaced solvent and the shell, for `modelDensity`. */
  parts: Gaussians[];
  /** In squared electrons. */
  curve: Curve;
  i0: number;
  /** Of the contrast, with the shell: what a measurement would show. */
  rgAngstrom: number;
  /** The longest distance between two atoms. */
  dmaxAngstrom: number;
  /** In Å³. */
  excludedVolume: number;
  /** Of the solvent that each of `atoms` displaces. Missing for a flat excluded volume. */
  radiiAngstrom?: Float64Array;
  /** With `data`. Its `fit` is on the data's scale. */
  comparison?: Comparison & { data: Profile };
}

/** The form factors hold far beyond this, but neither the solvent model nor solution scattering does. */
export const MAX_MODEL_Q = 3.2;
/** A Gaussian narrower than this many squared voxels would be sampled unevenly. */
const LEAST_MAP_BLUR = 16;

export function defaultQ(data?: Profile): Float64Array {
  return evenlySpaced(0, Math.max(0.5, data?.q.at(-1) ?? 0), 501);
}

function highestQ(q: Float64Array, data?: Profile): number {
  if (q.length === 0 || !q.every((at) => at >= 0)) throw new InputError('Every q must be a number of zero or more.');
  const highest = q.reduce((a, b) => Math.max(a, b), data?.q.at(-1) ?? 0.01);
  if (highest <= MAX_MODEL_Q) return highest;
  throw new InputError(
    `q reaches ${highest.toPrecision(3)} 1/Å, over the limit of ${MAX_MODEL_Q} for a model. ` +
      'If it is in 1/nm, give that unit; otherwise lower the highest q.',
  );
}

const MAX_FITTED_ELEMENTS = 6;

function checkRadiusOptions(model: Atoms, options: ModelOptions): void {
  const { data, fitRadii: fitted = [], readRadii, radiiAngstrom, radiusScales } = options;
  checkRadii(model, options);
  if (
    options.excludedVolume === 'flat' &&
    (fitted.length > 0 || options.recalculateVolumes || readRadii || radiiAngstrom || radiusScales)
  )
    throw new InputError('A flat excluded volume has no radii to set or fit. Use the gaussian one.');
  if (fitted.length > 0 && !data) throw new InputError('Radii can only be fitted to data. Give a profile.');
  if (fitted.length > MAX_FITTED_ELEMENTS)
    throw new InputError(`The radii of at most ${MAX_FITTED_ELEMENTS} elements can be fitted.`);
}

/** Those of the elements that the model holds. */
function presentElements({ atomicNumbers }: Atoms, asked: number[] = [], { onNotice }: RunOptions): number[] {
  return [...new Set(asked)].filter((element) => {
    if (atomicNumbers.includes(element)) return true;
    onNotice?.({ level: 'warning', text: `The model has no ${elementSymbol(element)} whose radius could be fitted.` });
    return false;
  });
}

/** Calculates a model's profile: its atoms, less the solvent that they displace, plus a hydration shell. */
export async function modelProfile(
  model: Atoms,
  options: ModelOptions = {},
  run: RunOptions = {},
): Promise<ModelProfile> {
  const { data, q = defaultQ(data), bFactor = 0, shell = 'water', fitOffset = true } = options;
  if (data) checkProfile(data);
  const qMax = highestQ(q, data);
  checkAtoms(model);
  checkRadiusOptions(model, options);
  gridFor(model.positionsAngstrom, qMax);
  const atoms = withHydrogens(model, options.hydrogens, run);
  const blurs = atoms.bFactors.map((own) => bFactor + (options.useBFactors ? Math.max(0, own) : 0));
  await breathe(run.signal);
  const { solventDensity = WATER.solventDensity, shellContrast = WATER.shellContrast } = options;
  const start = { solventDensity, shellContrast };
  const problem = data && { ...options, fitOffset, data, start, blursShell: typeof shell === 'string' };
  const fixedParts: [Gaussians, Gaussians] = [
    atomPart(atoms, blurs),
    typeof shell === 'string' ? shellPart(atoms, shell) : mappedShellPart(atoms, shell),
  ];
  let volumes = options.excludedVolume === 'flat' ? undefined : displacedVolumes(model, atoms, options);
  let solvent: FittedSolvent | undefined;
  const elements = presentElements(atoms, options.fitRadii, run);
  if (problem && volumes && elements.length > 0) {
    const fit = await fitRadii({ ...problem, atoms, volumes, blurs, fixedParts, elements }, run.signal);
    solvent = fit.solvent;
    volumes = scaledVolumes(atoms, volumes, fit.scales);
  }
  const solventPart = volumes ? gaussianSolventPart(atoms, volumes, blurs) : flatSolventPart(atoms);
  const sharpParts = [fixedParts[0], solventPart, fixedParts[1]];
  await breathe(run.signal);
  const partials = await partialIntensities(sharpParts, qMax, run.signal);

  solvent ??= problem ? fitSolvent(partials(problem.data.q), problem) : start;
  const weights = partWeights(solvent);
  const fittedBlurs = partBlurs(solvent);
  const parts = sharpParts.map((part, index) => (fittedBlurs[index] ? blurredPart(part, fittedBlurs[index]) : part));
  const { electrons, rgSquared } = momentsOf(parts, weights);
  if (!(rgSquared > 0)) {
    throw new InputError(
      `A solvent of ${solvent.solventDensity.toFixed(3)} e/Å³ nearly matches the model, so that its Rg is imaginary. Check the solvent density.`,
    );
  }
  return {
    ...solvent,
    atoms,
    parts,
    radiiAngstrom: volumes?.map(ballRadius),
    curve: { q, intensity: partials(q)(weights, fittedBlurs) },
    i0: electrons ** 2,
    rgAngstrom: Math.sqrt(rgSquared),
    dmaxAngstrom: longestDistanceAngstrom(atoms),
    excludedVolume: momentsOf([solventPart], [1]).electrons,
    comparison: data && { ...compareAtPoints(data, partials(data.q)(weights, fittedBlurs), problem), data },
  };
}

export interface DensityOptions {
  /** One part alone, with a positive sign. By default the contrast in solution, which is all three. */
  part?: 'atoms' | 'solvent' | 'shell';
  /** The SD of a Gaussian blur. It is at least 0.45 voxels, so that every electron is counted. */
  blurAngstrom?: number;
}

/** The model's density in `box`, in e/Å³. */
export function modelDensity(model: ModelProfile, box: Box, { part, blurAngstrom = 0 }: DensityOptions = {}): Grid {
  const grid = emptyGrid(box.size, box.pixelAngstrom);
  const blur = Math.max(LEAST_MAP_BLUR * box.pixelAngstrom ** 2, 8 * (Math.PI * blurAngstrom) ** 2);
  partWeights(model).forEach((weight, index) => {
    if (part && part !== ['atoms', 'solvent', 'shell'][index]) return;
    const { positionsAngstrom, termsPerAtom, weights, bFactors } = model.parts[index];
    const factor = part === 'solvent' ? -weight : weight;
    addGaussians(grid, {
      termsPerAtom,
      positionsAngstrom: Float64Array.from(positionsAngstrom).map((at, i) => at - box.originAngstrom[i % 3]),
      weights: Float64Array.from(weights).map((own) => factor * own),
      bFactors: Float64Array.from(bFactors).map((own) => own + blur),
    });
  });
  return grid;
}

const POOR_CHI2 = 3;
const NEAR_LIMIT = 0.95;
/** Of the intensity at the first q. A protein's whole signal at 0.3 1/Å is about this much, or less. */
const LARGE_OFFSET = 0.02;

/** What should make the user doubt a fit. */
export function modelWarnings({ comparison, solventDensity, shellContrast }: ModelProfile): string[] {
  if (!comparison) return [];
  return [
    comparison.scale <= 0 &&
      'The fitted scale is not positive: the data do not resemble the model. Check the buffer subtraction.',
    comparison.chi2 > POOR_CHI2 &&
      `The model fits poorly (χ² ${comparison.chi2.toPrecision(3)}). Check its oligomeric state, its missing parts, and the unit of q.`,
    Math.abs(shellContrast / WATER.shellContrast - 1) > NEAR_LIMIT * MAX_SHELL_CHANGE &&
      `A shell contrast of ${shellContrast.toFixed(3)} e/Å³ is far from the usual: the shell may be making up for a model of the wrong size.`,
    Math.abs(solventDensity / WATER.solventDensity - 1) > NEAR_LIMIT * MAX_SOLVENT_CHANGE &&
      `A solvent density of ${solventDensity.toFixed(3)} e/Å³ is far from water’s. Check that it suits the buffer, and that the model is whole.`,
    comparison.offset !== 0 &&
      Math.abs(comparison.offset) > LARGE_OFFSET * (comparison.fit[0] - comparison.offset) &&
      'The fit needed a large constant, which shows a wrong buffer or a wrong model.',
  ].filter((warning) => warning !== false);
}
