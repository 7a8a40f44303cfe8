/** Joins neighbouring peaks that are one species. */
import { bisectRight, max, min, range } from 'd3-array';
import { combineErrors, combineRows } from '../../compute/wasm/rows';
import { eghCurve, type EghPeak } from '../models/egh';
import { quickGuinier, sizesUnder, type RgCurve } from '../rg-curve';
import { sliceSeries, type Series } from '../series';
import type { Bands } from './bands';
import { chanceGain } from './grow';
import { doubtOf } from './least-squares';
import { fitPeaks, mainPeak, scaledPeaks, withoutFalseDips, type PeakFit, type PeakProblem } from './peak-fit';
import { plus, unmixing } from './regression';

/** The measured frames, against which a fit is judged. */
export interface Evidence {
  series: Series;
  bands: Bands;
  rgCurve: RgCurve;
}

/** Two components that follow one another. */
export interface Pair {
  rows: [number, number];
  /** By how much the first's Rg exceeds the second's, relative to their mean. NaN if unknown. */
  contrast: number;
  /** The same in the Rg curve, where each is purest. */
  curveContrast: number;
  /** The SD of Rg in their mixture, relative to its mean. */
  spread: number;
  smallerShare: number;
  outline: 'valley' | 'shoulder' | 'smooth';
}

const GUINIER_Q = 0.15;
/** Beamline artefacts and concentration give one species up to this spread. */
const LEAST_SPREAD = 0.04;
const LEAST_CURVE_CONTRAST = 0.02;
const SHOULDER = { leastContrast: 0.03, leastShare: 0.05 };
const VALLEY_DEPTH = 0.1;

const contrastOf = (first: number, second: number): number => (2 * (first - second)) / (first + second);

export function curveOfPeaks(frames: Float64Array, peaks: EghPeak[]): Float64Array {
  return peaks.map((peak) => eghCurve(frames, peak)).reduce((total, curve) => plus(total, curve));
}

function outlineOf(first: EghPeak[], second: EghPeak[]): Pair['outline'] {
  const from = mainPeak(first).top;
  const to = mainPeak(second).top;
  const curve = curveOfPeaks(
    Float64Array.from(range(-1, 34), (step) => from + ((to - from) * step) / 32),
    [...first, ...second],
  );
  const hasDip = (values: Float64Array, isBelow: (value: number, rim: number) => boolean): boolean =>
    values.some((value, at) =>
      isBelow(
        value,
        min([values.subarray(0, at + 1), values.subarray(at)], (side) => max(side))!,
      ),
    );
  if (hasDip(curve, (value, rim) => value < (1 - VALLEY_DEPTH) * rim)) return 'valley';
  const bulges = curve.slice(2).map((after, at) => 2 * curve[at + 1] - curve[at] - after);
  return hasDip(bulges, (value, rim) => value < 0 && rim > 0) ? 'shoulder' : 'smooth';
}

/** Each component's Rg, from its own profile. */
export function sizesOf(fit: PeakFit, { series, bands }: Evidence, fitLaw = quickGuinier): number[] {
  const curves = fit.components.map((peaks) => curveOfPeaks(series.frames, peaks));
  const weights = unmixing([...curves, ...bands.background], bands.weights)?.slice(0, curves.length);
  if (!weights) return curves.map(() => NaN);
  const { q, values, sigma } = sliceSeries(
    series,
    [0, series.frames.length],
    [0, bisectRight(series.q, series.q[0] + GUINIER_Q)],
  );
  const errors = combineErrors(weights, sigma);
  return combineRows(weights, values).map(
    (intensity, row) => fitLaw({ q, intensity, sigma: errors[row] })?.rgAngstrom ?? NaN,
  );
}

/** The neighbours among `rows`, those most alike first. */
export function pairsOf(fit: PeakFit, rows: number[], evidence: Evidence): Pair[] {
  const sizes = sizesOf(fit, evidence);
  const peaks = scaledPeaks(fit);
  const curves = peaks.map((own) => curveOfPeaks(evidence.series.frames, own));
  const curveSizes = sizesUnder(evidence.rgCurve, curves);
  const found = rows.slice(1).map((second, index): Pair => {
    const first = rows[index];
    const a = fit.shares[first];
    const b = fit.shares[second];
    const curveContrast = contrastOf(curveSizes[first], curveSizes[second]);
    const ownContrast = contrastOf(sizes[first], sizes[second]);
    const contrast = Number.isNaN(ownContrast) ? curveContrast : ownContrast;
    const spread = (Math.abs(ownContrast) * Math.sqrt(a * b)) / (a + b);
    const outline = outlineOf(peaks[first], peaks[second]);
    return { rows: [first, second], contrast, curveContrast, spread, smallerShare: Math.min(a, b), outline };
  });
  const likeness = ({ spread }: Pair): number => (Number.isNaN(spread) ? 1 : spread);
  return found.sort((a, b) => likeness(a) - likeness(b));
}

export function joinPair(
  problem: PeakProblem,
  fit: PeakFit,
  [first, second]: Pair['rows'],
  interacts: boolean,
): PeakFit | undefined {
  const peaks = scaledPeaks(fit);
  const joined = [...peaks[first], ...peaks[second]].sort((a, b) => b.height - a.height);
  const refitted = fitPeaks(problem, peaks.with(first, joined).toSpliced(second, 1), {
    interacts: fit.interacts.with(first, interacts).toSpliced(second, 1),
    rounds: 15,
  });
  return withoutFalseDips(problem, refitted);
}

function differTooLittle({ contrast, curveContrast, spread, smallerShare, outline }: Pair): boolean {
  if (outline === 'shoulder' && contrast > SHOULDER.leastContrast && smallerShare > SHOULDER.leastShare) return false;
  return spread < LEAST_SPREAD || Math.abs(curveContrast) < LEAST_CURVE_CONTRAST;
}

/** The fit with the pair joined, unless they are two species. */
function joinIfOneSpecies(problem: PeakProblem, fit: PeakFit, pair: Pair): PeakFit | undefined {
  if (pair.outline === 'valley') return undefined;
  if (differTooLittle(pair)) return joinPair(problem, fit, pair.rows, true);
  // A column lets the larger species out first. Sizes in another order, or an odd shape, may come from concentration.
  const mayInteract = pair.contrast < 0 || pair.rows.some((row) => fit.components[row].length > 1);
  const joined = joinPair(problem, fit, pair.rows, mayInteract);
  return joined && joined.chi2 - fit.chi2 < chanceGain(problem.bands) + 2 * doubtOf(problem.bands, fit)
    ? joined
    : undefined;
}

export function mergePeaks(problem: PeakProblem, fit: PeakFit, evidence: Evidence): PeakFit {
  const positive = [...fit.heights.keys()].filter((row) => fit.heights[row] > 0);
  for (const pair of pairsOf(fit, positive, evidence)) {
    const joined = joinIfOneSpecies(problem, fit, pair);
    if (joined) return mergePeaks(problem, joined, evidence);
  }
  return fit;
}
