/** Adds peaks, each with a profile of its own, for as long as the matrix asks for them. */
import { greatest } from 'd3-array';
import { dotProducts } from '../../compute/wasm/rows';
import { dot } from '../../math/vector';
import { eghCurve, type EghPeak } from '../models/egh';
import type { Bands } from './bands';
import { doubtOf } from './least-squares';
import { falseDips, fitPeaks, mainPeak, type PeakFit, type PeakProblem } from './peak-fit';
import { residualsOf } from './projection';
import { times } from './regression';

export const MAX_PEAKS = 10;
/** A peak that holds less than this part of the signal's size is not worth having, however significant. */
const LEAST_RELATIVE_SIZE = 0.004;
const TRIAL_ROUNDS = 6;
const SPLIT_CANDIDATES = 4;

/** A gain in χ² that noise would hardly ever give to a new peak and its profile. */
export function chanceGain({ curves, frames }: Bands): number {
  const freedom = curves.length + 3;
  return freedom + 4 * Math.sqrt(2 * freedom) + 2 * Math.log(frames.length);
}

/** The peak that best matches what is left over. */
function leftoverPeak(bands: Bands, fit: PeakFit): EghPeak {
  const { sigma } = mainPeak(fit.components[fit.shares.indexOf(Math.max(...fit.shares))]);
  const peaks: EghPeak[] = [];
  for (const top of bands.frames) {
    if (top >= (peaks.at(-1)?.top ?? -Infinity) + sigma / 2) peaks.push({ height: 1, top, sigma, tau: 0 });
  }
  const shapes = peaks.map((peak) => times(eghCurve(bands.frames, peak), bands.weights));
  const matches = dotProducts(shapes, residualsOf(bands, fit));
  return greatest(peaks, (peak) => {
    const index = peaks.indexOf(peak);
    return dot(matches[index], matches[index]) / dot(shapes[index], shapes[index]);
  })!;
}

function splitStarts({ components, shares }: PeakFit): EghPeak[][][] {
  const largest = [...shares.keys()].sort((a, b) => shares[b] - shares[a]).slice(0, SPLIT_CANDIDATES);
  return largest.map((row) => {
    const { top, sigma, tau } = mainPeak(components[row]);
    const halves = [-1, 1].map((side) => [
      { height: 1, top: top + tau / 2 + 0.6 * side * sigma, sigma: 0.8 * sigma, tau: 0 },
    ]);
    return components.toSpliced(row, 1, ...halves);
  });
}

/** The best fit with one more component, if there is one. */
export function addPeak(
  problem: PeakProblem,
  fit: PeakFit,
  accept = (trial: PeakFit) => falseDips(trial).length === 0,
): PeakFit | undefined {
  const starts = [[...fit.components, [leftoverPeak(problem.bands, fit)]], ...splitStarts(fit)];
  const trials = starts.flatMap((start) => fitPeaks(problem, start, { rounds: TRIAL_ROUNDS }) ?? []);
  if (trials.length === 0) return undefined;
  const doubt = Math.min(...trials.map((trial) => doubtOf(problem.bands, trial)));
  for (const trial of trials.sort((a, b) => a.cost(doubt) - b.cost(doubt))) {
    const finished = fitPeaks(problem, trial.components);
    if (finished && accept(finished)) return finished;
  }
  return undefined;
}

export function growPeaks(problem: PeakProblem, first: PeakFit): PeakFit {
  const { bands } = problem;
  let fit = first;
  while (fit.components.length < MAX_PEAKS) {
    const next = addPeak(problem, fit);
    if (!next) break;
    const doubt = doubtOf(bands, next);
    const worthwhile = chanceGain(bands) + 2 * doubt + LEAST_RELATIVE_SIZE ** 2 * bands.energy;
    if (!(fit.chi2 - next.chi2 > worthwhile)) break;
    fit = next;
  }
  return fit;
}
