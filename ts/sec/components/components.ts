/** Turns elution curves into components: each one's profile, Rg, share and scores. */
import { max, maxIndex } from 'd3-array';
import { combineErrors, combineRows } from '../../compute/wasm/rows';
import { InputError } from '../../errors';
import type { Profile } from '../../formats/profile/profile';
import { findGuinier, type GuinierFit } from '../../saxs/guinier';
import { plus } from '../fitting/regression';
import { areaUnder, meanOver, qBand, sliceSeries, type FrameRange, type Series } from '../series';
import { concentrationDependence, type ConcentrationDependence } from './concentration';
import { boundInteraction } from './interaction';
import { checkCurves, requiredUnmixing, withSquares } from './low-rank';
import { qualityScores, RELIABLE_QUALITY } from './quality';
import { coreRows, rangesOf } from './ranges';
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
  guinier?: GuinierFit;
  /** NaN without a Guinier region. */
  rgAngstrom: number;
  /** Its part of the area under the elution curve. */
  proportion: number;
  proportionError: number;
  /** From 0 to 1. */
  quality: number;
  reliable: boolean;
  /** The frames that hold 70% of it: a rising and a falling half, or one range for a share under 20%. */
  ranges: FrameRange[];
}

/** The frames to be unmixed. */
export interface Mixture {
  xray: Series;
  elutionQ: number;
  /** Relative inverse errors; 0 for a frame that was set aside as a spike. */
  frameWeights: Float64Array;
  /** Curves that are fitted beside the components: the baseline's shapes, and minor peaks. */
  background: Float64Array[];
}

/** For a large species, of which too few points lie below the usual limit. */
const RELAXED_Q_RG = 1.7;

function unmix(
  { xray, frameWeights, background }: Mixture,
  shapes: Float64Array[],
): { rows: Float64Array[]; weights: Float64Array[]; amplitudes: Float64Array[] } {
  const rows = [...shapes, ...background];
  const weights = requiredUnmixing(rows, frameWeights);
  return { rows, weights, amplitudes: combineRows(weights, xray.values) };
}

/** Each component's score, from the frames of its range with the other components and the background taken off. */
function dependences(
  mixture: Mixture,
  { rows, amplitudes }: ReturnType<typeof unmix>,
  count: number,
): ConcentrationDependence[] {
  return rows.slice(0, count).map((shape, own) => {
    const slice = coreRows(mixture.xray.frames, shape);
    const core = sliceSeries(mixture.xray, slice);
    const others = combineRows(
      core.values.map((_, at) => rows.map((row, index) => (index === own ? 0 : row[slice[0] + at]))),
      amplitudes,
    );
    const values = core.values.map((row, at) => plus(row, others[at], -1));
    return concentrationDependence({ ...core, values }, mixture.frameWeights.slice(...slice), mixture.elutionQ);
  });
}

/** Solves for the profile that goes with each curve. Only the curves' shapes count: the data give their heights. */
export function componentsOf(
  mixture: Mixture,
  curves: Float64Array[],
  ranks: number[],
  curveErrors: CurveErrors,
): Component[] {
  const { q, frames, sigma } = mixture.xray;
  checkCurves(frames, curves, ranks);
  const tops = curves.map((curve) => max(curve)!);
  const toUnitTop = (list: Float64Array[]): Float64Array[] =>
    list.map((curve, row) => curve.map((value) => value / tops[row]));
  const shapes = toUnitTop(curves);
  const errors = curveErrors.map(toUnitTop);
  const band = qBand(q, mixture.elutionQ);
  const plain = unmix(mixture, shapes);
  const noise = combineErrors(plain.weights.slice(0, shapes.length), sigma);
  const rankOne = {
    frames,
    shapes,
    weights: plain.weights,
    profiles: noise.map((own, row) => ({ q, intensity: plain.amplitudes[row], sigma: own })),
  };
  const heights = rankOne.profiles.map(({ intensity }) => meanOver(intensity, band));
  const absent = heights.findIndex((height) => !(height > 0));
  if (absent >= 0)
    throw new InputError(`The data hold nothing of component ${absent + 1}: its height comes out at or below zero.`);
  const shares = proportionsOf(rankOne, band, errors, profileChanges(rankOne, errors));

  const full = ranks.includes(2) ? unmix(mixture, withSquares(shapes, ranks)) : plain;
  const fullNoise = full === plain ? noise : combineErrors(full.weights.slice(0, shapes.length), sigma);
  let square = shapes.length;
  const parts = shapes.map((_, row): { profile: Profile; interaction?: Profile } => {
    const profile = { q, intensity: full.amplitudes[row], sigma: fullNoise[row] };
    if (ranks[row] === 1) return { profile };
    const b = full.amplitudes[square];
    const bWeights = full.weights[square++];
    const errorOf = (aFactor: number, bFactor: number): Float64Array =>
      combineErrors(combineRows([[aFactor, bFactor]], [full.weights[row], bWeights]), sigma)[0];
    return boundInteraction(
      { q, a: profile.intensity, b, errorOf },
      findGuinier(rankOne.profiles[row])?.rgAngstrom ?? NaN,
    );
  });
  const changes = profileChanges(
    { ...rankOne, weights: full.weights, profiles: parts.map(({ profile }) => profile) },
    errors,
  );
  const fits = parts.map(({ profile }, row) => {
    const fit = findGuinier(profile) ?? findGuinier(profile, { maxQRg: RELAXED_Q_RG });
    return (
      fit &&
      widenedGuinier(
        profile,
        fit,
        changes.map((mode) => mode[row]),
      )
    );
  });
  const rgs = fits.map((fit) => fit?.rgAngstrom ?? NaN);
  const qualities = qualityScores(
    rgs,
    shares.map(({ proportion }) => proportion),
  );
  return dependences(mixture, plain, shapes.length).map((dependence, row) => ({
    curve: shapes[row].map((value) => value * heights[row]),
    area: heights[row] * areaUnder(frames, shapes[row]),
    peakFrame: frames[maxIndex(shapes[row])],
    profile: widenedProfile(
      parts[row].profile,
      changes.map((mode) => mode[row]),
    ),
    noiseSigma: parts[row].profile.sigma,
    rank: ranks[row] === 2 ? 2 : 1,
    interaction: parts[row].interaction,
    guinier: fits[row],
    rgAngstrom: rgs[row],
    ...shares[row],
    quality: qualities[row],
    reliable: qualities[row] >= RELIABLE_QUALITY,
    ranges: rangesOf(frames, shapes[row], shares[row].proportion),
    ...dependence,
  }));
}
