/** Fits the solvent around a model to a profile: its density, and the contrast and the blur of the hydration shell. */
import type { Profile } from '../../formats/profile/profile';
import { nelderMead } from '../../math/nelder-mead';
import { compareAtPoints, type ComparisonOptions } from '../compare';
import type { Mixer } from './partials';

/** In e/Å³. */
export interface Solvent {
  /** That of the bulk: 0.334 for water. A fitted value also makes up for an error in the displaced volume. */
  solventDensity: number;
  /** The hydration shell's mean excess over the bulk: 0.011 by default. */
  shellContrast: number;
}

export interface FittedSolvent extends Solvent {
  /** The SD of a Gaussian that blurs the shell, as moving side chains do. 0 unless the shell is fitted. */
  shellBlurAngstrom?: number;
}

export interface SolventFitOptions extends ComparisonOptions {
  /** True by default. */
  fitSolvent?: boolean;
  /** True by default. */
  fitShell?: boolean;
  /** True by default: a buffer is never subtracted exactly. */
  fitOffset?: boolean;
  /** How firmly the solvent density and the shell contrast are held to their starts: 1 and 0.01 by default. */
  penaltyWeights?: [solvent: number, shell: number];
  /** Minimises χ² plus this times the mean of the squared, weighted relative changes, as DENSS does. */
  penaltyWeight?: number;
}

export const WATER: Solvent = { solventDensity: 0.334, shellContrast: 0.011 };
export const PENALTY_WEIGHTS = [1, 0.01];
/** The weighted relative change that is expected, as an SD. Partial specific volumes and buffers each vary by 3%. */
const USUAL_CHANGE = 0.04;
/** The elements' shares of the volume are better known than its total. */
const VOLUME_FIRMNESS = 2;
/** The limits of the fit. They keep the solvent from making up for a model of the wrong size. */
export const MAX_SOLVENT_CHANGE = 0.2;
export const MAX_SHELL_CHANGE = 2;
const MAX_SHELL_BLUR_ANGSTROM = 3.5;

/**
 * What a fit varies: the changes of the solvent density and of the shell contrast, in units of water's values, and an
 * angle whose squared sine sets the shell's blur. Further numbers may follow.
 */
export const SOLVENT_START = [0, 0, 0.5];
export const SOLVENT_STEPS = [0.02, 0.3, 0.5];

/** The factors of the atoms, the displaced solvent and the shell. */
export function partWeights({ solventDensity, shellContrast }: Solvent): number[] {
  return [1, -solventDensity, shellContrast];
}

export function partBlurs({ shellBlurAngstrom = 0 }: FittedSolvent): number[] {
  return [0, 0, shellBlurAngstrom];
}

export interface SolventProblem extends SolventFitOptions {
  data: Profile;
  start: Solvent;
  /** False for a shell that the user drew, which keeps its shape. */
  blursShell: boolean;
}

export function solventAt([bulk, shell, angle]: number[], problem: SolventProblem): FittedSolvent {
  const { start, fitSolvent = true, fitShell = true, blursShell } = problem;
  const within = (change: number, limit: number): number => limit * Math.sin(change / limit);
  return {
    solventDensity: start.solventDensity + (fitSolvent ? within(bulk, MAX_SOLVENT_CHANGE) * WATER.solventDensity : 0),
    shellContrast: start.shellContrast + (fitShell ? within(shell, MAX_SHELL_CHANGE) * WATER.shellContrast : 0),
    shellBlurAngstrom: fitShell && blursShell ? MAX_SHELL_BLUR_ANGSTROM * Math.abs(Math.sin(angle)) : 0,
  };
}

/**
 * What the fit minimises. By default it is the posterior for errors of unknown scale, so the penalty depends neither
 * on the χ² at the start nor on how well the errors are stated. `volumeChanges` are those of fitted elements.
 */
export function costOf(
  calculated: Float64Array,
  solvent: Solvent,
  problem: SolventProblem,
  volumeChanges: number[] = [],
): number {
  const { data, start, penaltyWeight, penaltyWeights: [solventWeight, shellWeight] = PENALTY_WEIGHTS } = problem;
  const { chi2 } = compareAtPoints(data, calculated, problem);
  const changes = [
    (solventWeight * (solvent.solventDensity - start.solventDensity)) / WATER.solventDensity,
    (shellWeight * (solvent.shellContrast - start.shellContrast)) / WATER.shellContrast,
    ...volumeChanges.map((change) => VOLUME_FIRMNESS * solventWeight * change),
  ];
  const squares = changes.reduce((sum, change) => sum + change ** 2, 0);
  if (penaltyWeight !== undefined) return chi2 + (penaltyWeight * squares) / changes.length;
  return chi2 * Math.exp(squares / USUAL_CHANGE ** 2 / data.q.length);
}

export function fitSolvent(mix: Mixer, problem: SolventProblem): FittedSolvent {
  const { start, fitSolvent = true, fitShell = true } = problem;
  if (!fitSolvent && !fitShell) return start;
  const cost = (point: number[]): number => {
    const solvent = solventAt(point, problem);
    return costOf(mix(partWeights(solvent), partBlurs(solvent)), solvent, problem);
  };
  const search = (from: number[]): number[] =>
    nelderMead(cost, from, { steps: SOLVENT_STEPS, tolerance: 1e-9, maxEvaluations: 400 }).point;
  // A simplex can collapse in a narrow valley, so the search starts afresh where it ended.
  return solventAt(search(search(SOLVENT_START)), problem);
}

export interface Solute {
  massDa: number;
  molar: number;
  /** The partial specific volume, in mL/g: 0.7 by default, which suits organic solutes. NaCl has 0.3. */
  specificVolume?: number;
  /** Of one molecule: 0.53 for each dalton by default. */
  electrons?: number;
}

/** The electron density of a buffer, in e/Å³: each solute adds its electrons, and displaces its volume of water. */
export function bufferDensity(solutes: readonly Solute[]): number {
  const perMolar = 6.02214e-4;
  const volumePerDa = 1.66054;
  return solutes.reduce(
    (density, { massDa, molar, specificVolume = 0.7, electrons = 0.53 * massDa }) =>
      density + molar * perMolar * (electrons - WATER.solventDensity * massDa * specificVolume * volumePerDa),
    WATER.solventDensity,
  );
}
