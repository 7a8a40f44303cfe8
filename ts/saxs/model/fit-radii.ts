/**
 * Fits a scale for the radii of some elements, with the solvent. A radius sets a Gaussian's width as well as its
 * weight, so each round makes the density linear in the scales, and fits that.
 */
import type { Gaussians } from '../../compute/wasm/gridding';
import type { Profile } from '../../formats/profile/profile';
import { nelderMead } from '../../math/nelder-mead';
import type { Atoms } from '../../structure/atoms';
import { compareAtPoints } from '../compare';
import { movedSolvent, partWeights, PENALTY_WEIGHTS, penaltyOf, type Solvent, type SolventFitOptions } from './fit';
import { partialIntensities } from './partials';
import { gaussianSolventPart, solventWidth } from './parts';
import { scaledVolumes, type ByElement } from './radii';

export interface RadiusProblem {
  data: Profile;
  atoms: Atoms;
  volumes: Float64Array;
  blurs: ArrayLike<number>;
  /** The atoms and the shell, which no radius changes. */
  fixedParts: [Gaussians, Gaussians];
  /** Atomic numbers. */
  elements: number[];
}

const MAX_ROUNDS = 8;
/** These three are changes in the logarithm of a radius. */
const NUDGE = 0.03;
const LONGEST_STEP = 0.08;
const SETTLED_STEP = 0.002;

/** The derivative of the displaced solvent by the logarithm of one element's radii. */
function slopePart({ atoms, blurs }: RadiusProblem, volumes: Float64Array, element: number): Gaussians {
  const chosen = [...volumes.keys()].filter((atom) => atoms.atomicNumbers[atom] === element);
  const terms = chosen.flatMap((atom) =>
    [1, -1].map((side) => {
      const volume = volumes[atom] * Math.exp(3 * side * NUDGE);
      return { weight: (side * volume) / (2 * NUDGE), width: solventWidth(volume) + blurs[atom] };
    }),
  );
  return {
    positionsAngstrom: chosen.flatMap((atom) => [...atoms.positionsAngstrom.subarray(3 * atom, 3 * atom + 3)]),
    termsPerAtom: 2,
    weights: terms.map(({ weight }) => weight),
    bFactors: terms.map(({ width }) => width),
  };
}

/** Each element's volume is held to its start as firmly as the solvent's density is. */
export async function fitRadii(
  problem: RadiusProblem,
  start: Solvent,
  options: SolventFitOptions,
  signal?: AbortSignal,
): Promise<{ solvent: Solvent; scales: ByElement }> {
  const { data, atoms, blurs, fixedParts, elements } = problem;
  const { penaltyWeights = PENALTY_WEIGHTS } = options;
  const firmness = [...penaltyWeights, ...elements.map(() => 3 * penaltyWeights[0])];
  const scalesAt = (point: number[]): ByElement =>
    Object.fromEntries(elements.map((element, index) => [element, Math.exp(point[2 + index])]));
  // The changes of the solvent and the shell, then the logarithm of each scale.
  let point = firmness.map(() => 0);
  let startChi2: number | undefined;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const centre = point;
    const volumes = scaledVolumes(atoms, problem.volumes, scalesAt(point));
    const slopes = elements.map((element) => slopePart(problem, volumes, element));
    const parts = [fixedParts[0], gaussianSolventPart(atoms, volumes, blurs), fixedParts[1], ...slopes];
    const mix = (await partialIntensities(parts, data.q[data.q.length - 1], signal))(data.q);
    const stepsTo = (trial: number[]): number[] => elements.map((_, index) => trial[2 + index] - centre[2 + index]);
    const chi2At = (trial: number[]): number => {
      const weights = partWeights(movedSolvent(start, trial, options));
      return compareAtPoints(data, mix([...weights, ...stepsTo(trial).map((step) => step * weights[1])]), options).chi2;
    };
    const unit = (startChi2 ??= chi2At(point));
    const cost = (trial: number[]): number =>
      stepsTo(trial).some((step) => Math.abs(step) > LONGEST_STEP)
        ? Infinity
        : chi2At(trial) / unit + penaltyOf(trial, firmness);
    const steps = [0.01, 0.3, ...elements.map(() => 0.01)];
    point = nelderMead(cost, point, { steps, tolerance: 1e-11, maxEvaluations: 2500 }).point;
    if (stepsTo(point).every((step) => Math.abs(step) < SETTLED_STEP)) break;
  }
  return { solvent: movedSolvent(start, point, options), scales: scalesAt(point) };
}
