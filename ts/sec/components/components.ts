/** Turns elution curves into components: each one's profile, Rg, mass, share and scores, with their errors. */
import { max, maxIndex } from 'd3-array';
import { combineErrors, combineRows } from '../../compute/wasm/rows';
import { InputError } from '../../errors';
import type { Profile } from '../../formats/profile/profile';
import { findGuinier, type GuinierFit } from '../../saxs/guinier';
import { estimateMass, type MassEstimate } from '../../saxs/mass/estimate';
import { anyGuinier } from '../rg-curve';
import { areaUnder, meanOver, qBand, type FrameRange } from '../series';
import { concentrationDependence, unproven, type ConcentrationDependence } from './concentration';
import { errorBudgets, NO_RANK_EFFECT, rankEffect, totalError, type ErrorBudget, type Measured } from './error-budget';
import { boundInteraction } from './interaction';
import { checkCurves, withSquares } from './low-rank';
import { coreOf, solve, type Mixture, type Solution } from './mixture';
import { qualityScores } from './quality';
import { rangesOf } from './ranges';
import { whyUnreliable } from './reliability';
import { profileChanges, proportionsOf, widenedGuinier, widenedProfile, type CurveErrors } from './uncertainty';

export interface Component extends ConcentrationDependence {
  /** Its part of the elution curve, for each frame. */
  curve: Float64Array;
  /** Under that curve. */
  area: number;
  peakFrame: number;
  /** What it scatters at its top. At rank 2 that is without the particles' interference. */
  profile: Profile;
  /** The part of the profile's errors that is independent from point to point. The rest comes from the curves. */
  noiseSigma: Float64Array;
  rank: 1 | 2;
  /** At rank 2, the interference at its top. It goes with the square of the concentration. */
  interaction?: Profile;
  /** Its errors are the whole of `errorBudget`. */
  guinier?: GuinierFit;
  /** NaN without a Guinier region. */
  rgAngstrom: number;
  /** Missing where the profile is too short or too noisy. */
  mass?: MassEstimate;
  /** Its part of the area under the elution curve. */
  proportion: number;
  proportionError: number;
  errorBudget: ErrorBudget;
  /** Molass's score, from 0 to 1. */
  quality: number;
  /** Whether its Rg and its share are well determined. */
  reliable: boolean;
  /** Why it is not reliable. */
  unreliableBecause?: string;
  /** The frames that hold 70% of it: a rising and a falling half, or one range for a share under 20%. */
  ranges: FrameRange[];
}

export interface ComponentSettings {
  ranks: number[];
  curveErrors: CurveErrors;
  /** How many components the data support. */
  foundCount: number;
  rna?: boolean;
}

/** Mass goes about as Rg³, so its range widens by three times the relative error of Rg. It spans two SDs. */
function massOf(profile: Profile, guinier: GuinierFit, rna?: boolean): MassEstimate | undefined {
  const mass = estimateMass(profile, guinier, { rna });
  if (!mass) return undefined;
  const fromRg = (2 * 3 * guinier.rgErrorAngstrom) / guinier.rgAngstrom;
  const [below, above] = mass.rangeDa.map((end) => Math.exp(Math.hypot(Math.log(end / mass.massDa), fromRg)));
  return { ...mass, rangeDa: [mass.massDa / below, mass.massDa * above] };
}

/** Each component's profile at its own rank, with the errors of the noise alone. */
function profilesAtRanks(
  { xray: { q, sigma } }: Mixture,
  full: Solution,
  ranks: number[],
  rankOne: Profile[],
): { profile: Profile; interaction?: Profile }[] {
  const noise = combineErrors(full.weights.slice(0, ranks.length), sigma);
  let square = ranks.length;
  return ranks.map((rank, row) => {
    const a = full.amplitudes[row];
    if (rank === 1) return { profile: { q, intensity: a, sigma: noise[row] } };
    const b = full.amplitudes[square];
    const bWeights = full.weights[square++];
    const errorOf = (aFactor: number, bFactor: number): Float64Array =>
      combineErrors(combineRows([[aFactor, bFactor]], [full.weights[row], bWeights]), sigma)[0];
    return boundInteraction({ q, a, b, errorOf }, findGuinier(rankOne[row])?.rgAngstrom ?? NaN);
  });
}

type Fitted = Pick<
  Component,
  'curve' | 'profile' | 'noiseSigma' | 'rank' | 'interaction' | 'guinier' | 'proportion' | 'proportionError'
>;

/** The components with the errors that the noise gives, directly and through the fitted curves. */
function fitComponents(mixture: Mixture, plain: Solution, ranks: number[], errors: CurveErrors): Fitted[] {
  const { q, frames, sigma } = mixture.xray;
  const shapes = plain.rows.slice(0, ranks.length);
  const band = qBand(q, mixture.elutionQ);
  const profiles = combineErrors(plain.weights.slice(0, ranks.length), sigma).map((own, row) => ({
    q,
    intensity: plain.amplitudes[row],
    sigma: own,
  }));
  const heights = profiles.map(({ intensity }) => meanOver(intensity, band));
  const absent = heights.findIndex((height) => !(height > 0));
  if (absent >= 0) {
    throw new InputError(`The data hold nothing of component ${absent + 1}: its height comes out at or below zero.`);
  }
  const rankOne = { frames, shapes, weights: plain.weights, profiles };
  const shares = proportionsOf(rankOne, band, errors, profileChanges(rankOne, errors));

  const full = ranks.includes(2) ? solve(mixture, withSquares(shapes, ranks)) : plain;
  const parts: ReturnType<typeof profilesAtRanks> =
    full === plain ? profiles.map((profile) => ({ profile })) : profilesAtRanks(mixture, full, ranks, profiles);
  const solved = { frames, shapes, weights: full.weights, profiles: parts.map(({ profile }) => profile) };
  const changes = profileChanges(solved, errors);
  return parts.map(({ profile, interaction }, row) => {
    const own = changes.map((mode) => mode[row]);
    const fit = anyGuinier(profile);
    return {
      curve: shapes[row].map((value) => value * heights[row]),
      profile: widenedProfile(profile, own),
      noiseSigma: profile.sigma,
      rank: ranks[row] === 2 ? 2 : 1,
      interaction,
      guinier: fit && widenedGuinier(profile, fit, own),
      ...shares[row],
    };
  });
}

/** Solves for the profile that goes with each curve. Only the curves' shapes count: the data give their heights. */
export function componentsOf(mixture: Mixture, curves: Float64Array[], settings: ComponentSettings): Component[] {
  const { frames } = mixture.xray;
  const { ranks, curveErrors, foundCount, rna } = settings;
  checkCurves(frames, curves, ranks);
  const tops = curves.map((curve) => max(curve)!);
  const scaled = (list: Float64Array[]): Float64Array[] =>
    list.map((curve, row) => curve.map((value) => value / tops[row]));
  const plain = solve(mixture, scaled(curves));
  const cores = curves.map((_, row) => coreOf(mixture, plain, row));
  const fittedAt = (asked: number[]): Fitted[] => fitComponents(mixture, plain, asked, curveErrors.map(scaled));
  const withCores = (list: Fitted[]): Measured[] => list.map((own, row) => ({ ...own, core: cores[row] }));
  const fitted = fittedAt(ranks);
  const atRankOne = withCores(ranks.includes(2) ? fittedAt(ranks.map(() => 1)) : fitted);
  const scores = cores.map(({ series, rows }) =>
    concentrationDependence(series, mixture.bands.weights.slice(...rows), mixture.elutionQ),
  );
  const effects = scores.map(({ concentrationDependent }, row) => {
    if (!concentrationDependent && ranks[row] === 1) return NO_RANK_EFFECT;
    const effect = rankEffect(mixture, atRankOne, row);
    // With too few components, the second term may stand in for the species that was left out.
    return { ...effect, isProven: effect.isProven && curves.length >= foundCount };
  });
  const budgets = errorBudgets(mixture, withCores(fitted), effects);
  const widened = fitted.map((own, row) => {
    const budget = budgets[row];
    return {
      ...own,
      guinier: own.guinier && {
        ...own.guinier,
        rgErrorAngstrom: totalError(budget, 'rg'),
        i0Error: totalError(budget, 'i0'),
      },
      rgAngstrom: own.guinier?.rgAngstrom ?? NaN,
      proportionError: totalError(budget, 'proportion'),
      errorBudget: budget,
    };
  });
  const qualities = qualityScores(
    widened.map(({ rgAngstrom }) => rgAngstrom),
    widened.map(({ proportion }) => proportion),
  );
  return widened.map((own, row) => {
    const unreliableBecause = whyUnreliable(widened, row, curves.length > foundCount);
    return {
      ...own,
      ...(effects[row].isProven ? scores[row] : unproven(scores[row])),
      area: areaUnder(frames, own.curve),
      peakFrame: frames[maxIndex(own.curve)],
      mass: own.guinier && massOf({ ...own.profile, sigma: own.noiseSigma }, own.guinier, rna),
      quality: qualities[row],
      reliable: unreliableBecause === undefined,
      unreliableBecause,
      ranges: rangesOf(frames, own.curve, own.proportion),
    };
  });
}
