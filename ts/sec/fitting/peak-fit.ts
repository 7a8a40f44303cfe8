/** Fits a given set of EGH peaks to the bands. */
import { greatest, maxIndex, sum } from 'd3-array';
import { eghComponents, eghFamily, eghValues, type EghPeak, type PeakLimits } from '../models/egh';
import { areaUnder } from '../series';
import type { Bands } from './bands';
import { costOf, fitFamily } from './least-squares';
import { heightsOf, project, type Projection } from './projection';

/** EGH components fitted to the bands, in the order of elution. */
export interface PeakFit extends Projection {
  components: EghPeak[][];
  /** Whether the component may also scatter with the square of its concentration. */
  interacts: boolean[];
  /** Each curve's factor in the elution curve. It is negative for a dip. */
  heights: number[];
  /** Each component's part of the elution curve's area. */
  shares: number[];
  /** χ² with the priors, each SD of which counts as `doubt`. */
  cost(doubt: number): number;
}

export interface PeakProblem {
  bands: Bands;
  limits: PeakLimits;
  signal?: AbortSignal;
}

export const mainPeak = (peaks: EghPeak[]): EghPeak => greatest(peaks, ({ height }) => height)!;

const orderOf = (components: EghPeak[][]): number[] =>
  [...components.keys()].sort((a, b) => mainPeak(components[a]).top - mainPeak(components[b]).top);

export function fitPeaks(
  problem: PeakProblem,
  start: EghPeak[][],
  { rounds = 40, interacts = [] as boolean[] } = {},
): PeakFit | undefined {
  const { bands, limits, signal } = problem;
  signal?.throwIfAborted();
  const order = orderOf(start);
  const ordered = order.map((row) => start[row]);
  const flags = order.map((row) => interacts[row] ?? false);
  const family = { ...eghFamily(ordered, limits), squared: [...flags.keys()].filter((row) => flags[row]) };
  const fit = fitFamily(bands, family, eghValues(ordered), rounds);
  if (!fit) return undefined;
  const components = eghComponents(ordered, fit.values);
  if (orderOf(components).some((row, place) => row !== place)) {
    return fitPeaks(problem, components, { rounds: 0, interacts: flags });
  }
  const heights = heightsOf(
    bands,
    flags.includes(true) ? project(bands, { ...family, squared: [] }, fit.values)! : fit,
  );
  const areas = fit.curves.map((curve, row) => heights[row] * areaUnder(bands.frames, curve));
  const total = sum(areas, (area) => Math.max(0, area));
  const shares = areas.map((area) => area / total);
  return { ...fit, components, interacts: flags, heights, shares, cost: (doubt) => costOf(family, fit, doubt) };
}

/** The components' peaks at the heights that they have in the elution curve. */
export function scaledPeaks({ components, heights }: PeakFit): EghPeak[][] {
  return components.map((peaks, row) =>
    peaks.map((peak) => ({ ...peak, height: peak.height * Math.abs(heights[row]) })),
  );
}

/** A negative component under a positive one only bends its shape. In a real dip the sum itself is below zero. */
export function falseDips({ curves, heights }: PeakFit): number[] {
  return [...curves.keys()].filter((row) => {
    const bottom = maxIndex(curves[row]);
    const cover = sum(curves, (curve, other) => Math.max(0, heights[other]) * curve[bottom]);
    return heights[row] <= 0 && cover >= -0.5 * heights[row] * curves[row][bottom];
  });
}

/** The fit without its false dips. */
export function withoutFalseDips(problem: PeakProblem, fit: PeakFit | undefined): PeakFit | undefined {
  const dips = fit ? falseDips(fit) : [];
  if (!fit || dips.length === 0) return fit;
  const others = <Item>(list: Item[]): Item[] => list.filter((_, row) => !dips.includes(row));
  return withoutFalseDips(problem, fitPeaks(problem, others(fit.components), { interacts: others(fit.interacts) }));
}
