import type { Profile } from '../../formats/profile/profile';
import { nelderMead } from '../../math/nelder-mead';
import { compareAtPoints, type ComparisonOptions } from '../compare';
import type { Mixer } from './partials';

/** In e/Å³. */
export interface Solvent {
  /** That of the bulk: 0.334 for water. */
  solventDensity: number;
  /** The hydration shell's mean excess over the bulk: 0.011 by default. */
  shellContrast: number;
}

export interface SolventFitOptions extends ComparisonOptions {
  /** True by default. */
  fitSolvent?: boolean;
  /** True by default. */
  fitShell?: boolean;
  /** How firmly the solvent density and the shell contrast are held to their starts: 1 and 0.01 by default. */
  penaltyWeights?: [solvent: number, shell: number];
}

export const WATER: Solvent = { solventDensity: 0.334, shellContrast: 0.011 };
export const PENALTY_WEIGHTS = [1, 0.01];
const PENALTY = 50;

/** The factors of the atoms, the displaced solvent and the shell. */
export function partWeights({ solventDensity, shellContrast }: Solvent): number[] {
  return [1, -solventDensity, shellContrast];
}

/** Changes are relative to water's values, so that a start of zero can move too. */
export function movedSolvent(start: Solvent, [bulk, shell]: number[], options: SolventFitOptions): Solvent {
  const { fitSolvent = true, fitShell = true } = options;
  return {
    solventDensity: start.solventDensity + (fitSolvent ? bulk * WATER.solventDensity : 0),
    shellContrast: start.shellContrast + (fitShell ? shell * WATER.shellContrast : 0),
  };
}

/** In units of the χ² at the start. */
export function penaltyOf(changes: number[], weights: readonly number[]): number {
  return PENALTY * changes.reduce((sum, change, index) => sum + (weights[index] * change) ** 2, 0);
}

/** Minimises χ², plus a penalty on straying from `start` that grows with the χ² there. */
export function fitSolvent(data: Profile, mix: Mixer, start: Solvent, options: SolventFitOptions): Solvent {
  const { fitSolvent = true, fitShell = true, penaltyWeights = PENALTY_WEIGHTS } = options;
  if (!fitSolvent && !fitShell) return start;
  const solventAt = (change: number[]): Solvent => movedSolvent(start, change, options);
  const chi2At = (change: number[]): number => compareAtPoints(data, mix(partWeights(solventAt(change))), options).chi2;
  const startChi2 = chi2At([0, 0]);
  const cost = (change: number[]): number => chi2At(change) / startChi2 + penaltyOf(change, penaltyWeights);
  return solventAt(nelderMead(cost, [0, 0], { steps: [0.01, 0.3], tolerance: 1e-10, maxEvaluations: 600 }).point);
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
