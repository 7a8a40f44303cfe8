/**
 * Dmax by Bayesian evidence (Hansen 2000): a size that is too small cannot fit the data, and one that is too large
 * spends its freedom on nothing. The estimate is an average over all sizes, so it changes smoothly with the data.
 */
import { InputError } from '../../errors';
import type { Profile } from '../../formats/profile/profile';
import { dot } from '../../math/vector';
import { pickPoints } from '../clean';
import { evenlySpaced } from '../compare';
import { guinier, type GuinierFit } from '../guinier';
import { pairBasis, taperedRoughnessMatrix } from './basis';
import { ShannonSystem, type Solution } from './system';

export interface DmaxEstimate {
  dmaxAngstrom: number;
  /** Set where the data ask for faint pairs far beyond Dmax, out to this distance: aggregation or repulsion. */
  tailAngstrom?: number;
}

/** The sizes tried run from a hollow sphere's to twice a rod's, in units of Rg. */
const SIZES = Array.from({ length: 68 }, (_, step) => 1.85 * 1.02 ** step);
/** The prior falls as this power of the size: noisy data allow any size above the true one. */
const PARSIMONY = 4;
/** Higher q·Rg says little of the size. */
const MAX_QRG = 10;
const SPARE_CHANNELS = 8;
/** Of I(0). So short a series cannot follow smaller errors, as at the zeros of a calculated curve. */
const SERIES_ACCURACY = 2e-5;
/** Fractions of P(r)'s peak. */
const SHOULDER = 0.08;
const FOOT = 0.02;
/** From the foot to the end, in units of shoulder to foot: 1 for a sphere, and 1.7 for an ellipsoid. */
const FOOT_LENGTH = 1.25;
/** The share of all pairs that may lie beyond the foot. More are a further lobe of the particle. */
const MAX_TAIL_SHARE = 0.015;
/** P(r) is searched for its end out to this many times the probable size. */
const ROOM = 1.2;
const NOTABLE_TAIL = 1.25;

function solve(profile: Profile, dmaxAngstrom: number): Solution | undefined {
  const channels = Math.floor((profile.q.at(-1)! * dmaxAngstrom) / Math.PI) + SPARE_CHANNELS;
  return new ShannonSystem(profile, dmaxAngstrom, channels, taperedRoughnessMatrix(channels)).mostProbable();
}

function probableSize(profile: Profile, rgAngstrom: number): number {
  const sizes = SIZES.map((size) => size * rgAngstrom);
  const chances = sizes.map((size) => (solve(profile, size)?.evidence ?? -Infinity) - PARSIMONY * Math.log(size));
  const peak = Math.max(...chances);
  const weights = chances.map((chance) => Math.exp(chance - peak));
  return dot(sizes, weights) / weights.reduce((sum, weight) => sum + weight);
}

/** Where the body of P(r) ends, whatever faint ripples follow it. */
function endOfBody(profile: Profile, roomAngstrom: number): number {
  const shannon = solve(profile, roomAngstrom)?.shannon;
  if (!shannon) return Infinity;
  const r = evenlySpaced(0, roomAngstrom, 1001);
  const p = r.map((at) => dot(pairBasis(shannon.length, roomAngstrom, at), shannon));
  const peak = Math.max(...p);
  const total = p.reduce((sum, value) => sum + value);
  let beyond = total;
  const foot = p.findIndex((value) => (beyond -= value) < MAX_TAIL_SHARE * total && value < FOOT * peak);
  const shoulder = p.findLastIndex((value, index) => index < foot && value > SHOULDER * peak);
  return total > 0 && shoulder >= 0 ? r[foot] + FOOT_LENGTH * (r[foot] - r[shoulder]) : Infinity;
}

/** The particle's greatest length, from a cleaned profile that has a Guinier region. */
export function estimateDmax(profile: Profile, { rgAngstrom, i0, first }: GuinierFit = guinier(profile)): DmaxEstimate {
  const used = pickPoints(profile, (point) => point >= first && profile.q[point] * rgAngstrom < MAX_QRG);
  used.sigma = used.sigma.map((sigma) => Math.hypot(sigma, SERIES_ACCURACY * i0));
  const probable = probableSize(used, rgAngstrom);
  if (!Number.isFinite(probable)) throw new InputError('No Dmax fits the profile. Give one with --dmax.');
  const end = endOfBody(used, ROOM * probable);
  // No body of this Rg is shorter than a hollow sphere: such an end is only a ripple.
  const dmaxAngstrom = end > SIZES[0] * rgAngstrom ? Math.min(probable, end) : probable;
  return { dmaxAngstrom, tailAngstrom: probable > NOTABLE_TAIL * dmaxAngstrom ? probable : undefined };
}
