/** The score of concentration dependence (SCD): how much a profile's shape changes between a peak's top and flanks. */
import { bisectRight, max, maxIndex, range, sum } from 'd3-array';
import { combineErrors, combineRows } from '../../compute/wasm/rows';
import type { Profile } from '../../formats/profile/profile';
import { dot } from '../../math/vector';
import { findGuinier } from '../../saxs/guinier';
import { qSlices } from '../fitting/bands';
import { plus, unmixing } from '../fitting/regression';
import { averageRows } from '../preparation/buffer';
import { bandCurve, meanOver, qBand, type Series, type Slice } from '../series';

export type ScdColour = 'green' | 'yellow' | 'red' | 'grey';

export interface ConcentrationDependence {
  /** NaN for a peak of too few frames. */
  scd: number;
  /** Green below 2, yellow below 5, then red; grey where something else explains a high score, or there is none. */
  scdColour: ScdColour;
  /** The score is 2 or more, and neither noise, a neighbour's tail nor the baseline explains it. */
  concentrationDependent: boolean;
}

const SLIGHT = 2;
const STRONG = 5;
/** The score is a mean over q, so it misses a change at low q alone. One that moves Rg is given this score. */
const RAISED = 3;
const RANKS_DIFFER = 0.02;
const HALVES_AGREE = 0.01;
/** Below this range, the noise beside the beamstop would swamp the score. */
const SCORED_Q = [0.015, 0.2];
const LEVEL_Q = [0.02, 0.03];
const HANN_POINTS = 10;
/** χ² for each band of q. It allows for the correlation between neighbouring points' errors. */
const LEAST_CHI2 = 4;

function hannSmoothed(values: Float64Array): Float64Array {
  const window = Array.from({ length: HANN_POINTS }, (_, at) => Math.sin((Math.PI * at) / (HANN_POINTS - 1)) ** 2);
  const total = sum(window);
  const last = values.length - 1;
  const mirrored = (point: number): number => values[Math.max(0, last - Math.abs(last - Math.abs(point)))];
  return values.map((_, point) =>
    window.reduce((mean, weight, at) => mean + (weight / total) * mirrored(point + at - HANN_POINTS / 2), 0),
  );
}

/** χ² for each band, of B against the best multiple of A. */
function departure(q: Float64Array, a: Float64Array, b: Float64Array, errors: Float64Array): number {
  const slices = qSlices(q);
  const inSds = (values: Float64Array): number[] =>
    slices.map((slice) => (meanOver(values, slice) * Math.sqrt(slice[1] - slice[0])) / meanOver(errors, slice));
  const x = inSds(a);
  const y = inSds(b);
  return (dot(y, y) - dot(x, y) ** 2 / dot(x, x)) / slices.length;
}

/** Whether Rg moves with the concentration, and not with time, as it would if another species were mixed in. */
function rgFollowsConcentration(core: Series, c: Float64Array, ranks: Profile[]): boolean {
  const whole = findGuinier(ranks[0]);
  if (!whole) return false;
  const differ = (profiles: Profile[], part: number): boolean => {
    const [a, b] = profiles.map((profile) => findGuinier(profile, { first: whole.first, last: whole.last }));
    if (!a || !b) return false;
    return (
      Math.abs(a.rgAngstrom - b.rgAngstrom) >
      Math.max(part * whole.rgAngstrom, 3 * Math.hypot(a.rgErrorAngstrom, b.rgErrorAngstrom))
    );
  };
  const top = maxIndex(c);
  const halves = [range(top + 1), range(top, c.length)].map((rows) => averageRows(core, rows));
  return differ(ranks, RANKS_DIFFER) && !differ(halves, HALVES_AGREE);
}

/** The same score, for a component whose dependence other peak shapes or baselines would explain as well. */
export function unproven({ scd, scdColour }: ConcentrationDependence): ConcentrationDependence {
  return { scd, scdColour: scdColour === 'green' ? 'green' : 'grey', concentrationDependent: false };
}

/** `core` holds the frames of one component's range, with all else taken off. */
export function concentrationDependence(
  core: Series,
  frameWeights: Float64Array,
  elutionQ: number,
): ConcentrationDependence {
  const measured = bandCurve(core, qBand(core.q, elutionQ)).values;
  const top = max(measured)!;
  const c = measured.map((value) => value / top);
  const used = frameWeights.map(Math.sign);
  const rankOne = unmixing([c], used);
  const rankTwo = unmixing([c, c.map((value) => value * value)], used);
  if (!rankOne || !rankTwo || sum(used) < 4) return { scd: NaN, scdColour: 'grey', concentrationDependent: false };

  const [a1, a2, b] = combineRows([...rankOne, ...rankTwo], core.values);
  const smoothA = hannSmoothed(a2);
  const smoothB = hannSmoothed(b);
  const [start, end] = SCORED_Q.map((q) => bisectRight(core.q, q));
  const whole = plus(smoothB, smoothA, -dot(smoothA, smoothB) / dot(smoothA, smoothA));
  const remainder = end - start >= HANN_POINTS ? whole.subarray(start, end) : whole;
  const [from, to] = LEVEL_Q.map((q) => Math.min(core.q.length - 1, bisectRight(core.q, q)));
  const level: Slice = [from, Math.max(to, from + 1)];
  const score =
    100 * Math.sqrt(dot(remainder, remainder) / remainder.length / (meanOver(a1, level) * meanOver(a2, level)));

  const errors = combineErrors([...rankOne, ...rankTwo], core.sigma);
  const isReal = departure(core.q, a1, b, errors[2]) > LEAST_CHI2;
  const ranks = [a1, a2].map((intensity, rank) => ({ q: core.q, intensity, sigma: errors[rank] }));
  const scd = isReal && score < SLIGHT && rgFollowsConcentration(core, c, ranks) ? RAISED : score;
  const scdColour = scd < SLIGHT ? 'green' : !isReal || Number.isNaN(scd) ? 'grey' : scd < STRONG ? 'yellow' : 'red';
  return { scd, scdColour, concentrationDependent: isReal && scd >= SLIGHT };
}
