/**
 * Fits a scale for the radii of some elements, with the solvent. A radius sets a Gaussian's width as well as its
 * weight, so each round makes the density linear in the scales, and fits that.
 */
import type { Gaussians } from '../../compute/wasm/gridding';
import { nelderMead } from '../../math/nelder-mead';
import type { Atoms } from '../../structure/atoms';
import { costOf, partBlurs, partWeights, SOLVENT_START, SOLVENT_STEPS, solventAt } from './fit';
import type { FittedSolvent, SolventProblem } from './fit';
import { partialIntensities } from './partials';
import { gaussianSolventPart, solventWidth } from './parts';
import { scaledVolumes, type ByElement } from './radii';

export interface RadiusProblem extends SolventProblem {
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

export async function fitRadii(
  problem: RadiusProblem,
  signal?: AbortSignal,
): Promise<{ solvent: FittedSolvent; scales: ByElement }> {
  const { data, atoms, blurs, fixedParts, elements } = problem;
  const logScalesAt = (point: number[]): number[] => point.slice(SOLVENT_START.length);
  const scalesAt = (point: number[]): ByElement =>
    Object.fromEntries(logScalesAt(point).map((logScale, index) => [elements[index], Math.exp(logScale)]));
  let point = [...SOLVENT_START, ...elements.map(() => 0)];
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const centre = logScalesAt(point);
    const volumes = scaledVolumes(atoms, problem.volumes, scalesAt(point));
    const slopes = elements.map((element) => slopePart(problem, volumes, element));
    const parts = [fixedParts[0], gaussianSolventPart(atoms, volumes, blurs), fixedParts[1], ...slopes];
    const mix = (await partialIntensities(parts, data.q[data.q.length - 1], signal))(data.q);
    const stepsTo = (trial: number[]): number[] =>
      logScalesAt(trial).map((logScale, index) => logScale - centre[index]);
    const cost = (trial: number[]): number => {
      const steps = stepsTo(trial);
      if (steps.some((step) => Math.abs(step) > LONGEST_STEP)) return Infinity;
      const solvent = solventAt(trial, problem);
      const weights = [...partWeights(solvent), ...steps.map((step) => -step * solvent.solventDensity)];
      const volumeChanges = logScalesAt(trial).map((logScale) => 3 * logScale);
      return costOf(mix(weights, partBlurs(solvent)), solvent, problem, volumeChanges);
    };
    const steps = [...SOLVENT_STEPS, ...elements.map(() => 0.01)];
    point = nelderMead(cost, point, { steps, tolerance: 1e-11, maxEvaluations: 2500 }).point;
    if (stepsTo(point).every((step) => Math.abs(step) < SETTLED_STEP)) break;
  }
  return { solvent: solventAt(point, problem), scales: scalesAt(point) };
}
