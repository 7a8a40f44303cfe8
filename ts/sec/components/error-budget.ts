/**
 * The parts of a component's errors: the noise, and each choice in the analysis that the data leave open. Where a part
 * is half a gap, that is so that two errors reach the other value.
 */
import { bisectLeft, range } from 'd3-array';
import type { Profile } from '../../formats/profile/profile';
import { findGuinier, type GuinierFit } from '../../saxs/guinier';
import { averageRows } from '../preparation/buffer';
import { Alternatives, eachFigure, type Figures, type Solved } from './alternatives';
import type { Core, Mixture } from './mixture';

/** Each is one SD. They add in quadrature. */
export interface ErrorBudget {
  /** The frames' noise, and what it leaves open of the fitted peaks. */
  noise: Figures;
  /** Peaks of another shape than the formula's. */
  peakShape: Figures;
  baseline: Figures;
  /** A change between the peak's rising and falling halves, as when it holds more than one species. */
  drift: Figures;
  /** The other rank, for a component that may depend on concentration. */
  concentration: Figures;
  /** Guinier's law is only the first term of a series. */
  guinierLaw: Figures;
}

export interface Measured extends Solved {
  profile: Profile;
  proportion: number;
  proportionError: number;
  core: Core;
}

/** How far rank 2 moves Rg, and whether that is more than other peak shapes and baselines could. */
export interface RankEffect {
  gapAngstrom: number;
  isProven: boolean;
}

export const NO_RANK_EFFECT: RankEffect = { gapAngstrom: 0, isProven: false };

const NONE: Figures = { rg: 0, i0: 0, proportion: 0 };
/** The least error of a fit to q·Rg = 1.3. There the law reads a sphere 2% too large, and a chain 7% too small. */
const LAW_ERROR = 0.01;
const USUAL_Q_RG = 1.3;
/** A second fit, up to here, measures that bias to within a quarter for spheres, rods and chains. */
const FURTHEST_Q_RG = 1.8;
/** The bias counts as this many errors, which leaves room for the noise within two. */
const BIAS_IN_ERRORS = 1.5;
/** A difference counts from this many SDs on. */
const SIGNIFICANT = 2;
/** Rank 2 is advised only if its effect passes this many SDs of the peaks' shapes, besides every shift. */
const PROOF = 3;

/** The difference of two Rg, less `noiseSds` of its error in quadrature. */
function gapBetween(a: GuinierFit | undefined, b: GuinierFit | undefined, noiseSds: number): number {
  if (!a || !b) return 0;
  const noise = noiseSds * Math.hypot(a.rgErrorAngstrom, b.rgErrorAngstrom);
  return Math.sqrt(Math.max(0, (a.rgAngstrom - b.rgAngstrom) ** 2 - noise ** 2));
}

/**
 * The bias of a Guinier fit grows with the sum of q² at the ends of its range, so fits over two ranges measure it.
 * This gives the bias of `fit`, less `noiseSds` of its own error in quadrature.
 */
function lawBias(profile: Profile, fit: GuinierFit, [first, middle, last]: number[], noiseSds: number): number {
  const inner = findGuinier(profile, { first, last: middle });
  const outer = findGuinier(profile, { first: middle, last });
  if (!inner || !outer) return 0;
  const squares = ({ first, last }: GuinierFit): number => profile.q[first] ** 2 + profile.q[last] ** 2;
  return (gapBetween(inner, outer, noiseSds) * squares(fit)) / (squares(outer) - squares(inner));
}

function lawError({ profile, noiseSigma, guinier }: Measured): Figures {
  if (!guinier) return NONE;
  const { first, last, qRgRange, rgAngstrom, i0 } = guinier;
  const [low, high] = qRgRange.map((end) => end ** 2);
  const measured = { ...profile, sigma: noiseSigma };
  const pointAt = (qRg: number): number => Math.min(profile.q.length - 1, bisectLeft(profile.q, qRg / rgAngstrom));
  // Aggregates bend the plot within the range. The particle's own shape shows more clearly just beyond it.
  const within = lawBias(measured, guinier, [first, pointAt(Math.sqrt((low + high) / 2)), last], SIGNIFICANT);
  const beyond = lawBias(measured, guinier, [first, last, pointAt(FURTHEST_Q_RG)], 1);
  const least = (LAW_ERROR * rgAngstrom * (low + high)) / USUAL_Q_RG ** 2;
  const rg = Math.max(least, within / 2, beyond / BIAS_IN_ERRORS);
  // I(0) follows from the slope, by the lever from the range's middle back to q = 0.
  return { rg, i0: (i0 * (rg / rgAngstrom) * (low + high)) / 9, proportion: 0 };
}

function driftError({ core, curve, guinier }: Measured): Figures {
  const count = core.series.frames.length;
  if (!guinier || count < 2) return NONE;
  const own = curve.subarray(...core.rows);
  const top = Math.max(1, own.indexOf(Math.max(...own)));
  const points = { first: guinier.first, last: guinier.last };
  const rising = findGuinier(averageRows(core.series, range(top)), points);
  const falling = findGuinier(averageRows(core.series, range(top, count)), points);
  return { ...NONE, rg: gapBetween(rising, falling, SIGNIFICANT) / 2 };
}

/** `components` are all at rank 1, so that the verdict does not depend on the ranks that were asked for. */
export function rankEffect(mixture: Mixture, components: Measured[], row: number): RankEffect {
  const alternatives = new Alternatives(mixture, components);
  const ones = components.map(() => 1);
  const raised = ones.with(row, 2);
  const one = alternatives.sizesAt(ones)?.[row];
  const two = alternatives.sizesAt(raised)?.[row];
  const free = alternatives.shapeErrors(raised)?.[row];
  if (!one || !two || !free) return NO_RANK_EFFECT;
  const baseline = alternatives.baselineErrors(raised)[row];
  const explained = PROOF * free.spread.rg + Math.abs(free.shift.rg) + baseline.rg + driftError(components[row]).rg;
  const gapAngstrom = Math.abs(two - one);
  return { gapAngstrom, isProven: gapAngstrom > explained };
}

export function totalError(budget: ErrorBudget, key: keyof Figures): number {
  return Math.hypot(...Object.values(budget).map((part: Figures) => part[key]));
}

export function errorBudgets(mixture: Mixture, components: Measured[], effects: RankEffect[]): ErrorBudget[] {
  const alternatives = new Alternatives(mixture, components);
  const ranks = components.map(({ rank }) => rank);
  const baselines = alternatives.baselineErrors(ranks);
  const shapes = alternatives.shapeErrors(ranks);
  return components.map((component, row) => {
    const { guinier, proportion, proportionError, rank } = component;
    const noise = { rg: guinier?.rgErrorAngstrom ?? 0, i0: guinier?.i0Error ?? 0, proportion: proportionError };
    const whole = { rg: guinier?.rgAngstrom ?? 0, i0: guinier?.i0 ?? 0, proportion };
    const free = shapes?.[row];
    // The spread of the free shapes holds that of the fitted ones, which the noise has counted.
    const peakShape = eachFigure((key) =>
      free ? Math.sqrt(free.shift[key] ** 2 + Math.max(0, free.spread[key] ** 2 - noise[key] ** 2)) : whole[key],
    );
    const { gapAngstrom, isProven } = effects[row];
    const rankError = isProven && rank === 2 ? 0 : gapAngstrom / 2;
    return {
      noise,
      peakShape,
      baseline: baselines[row],
      drift: driftError(component),
      // Interference lowers I(0) by about as large a part as it lowers Rg².
      concentration: { rg: rankError, i0: (2 * whole.i0 * rankError) / whole.rg || 0, proportion: 0 },
      guinierLaw: lawError(component),
    };
  });
}
