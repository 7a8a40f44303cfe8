/** Fits Guinier's law to the start of a profile, and chooses the range to fit. */
import { InputError } from '../errors';
import type { Profile } from '../formats/profile/profile';
import { medianInPlace } from '../math/statistics';

/** The law I = I0·exp(−q²Rg²/3) over the points from `first` to `last`, both included. */
export interface GuinierFit {
  rgAngstrom: number;
  rgErrorAngstrom: number;
  i0: number;
  i0Error: number;
  first: number;
  last: number;
  /** q·Rg at the first and the last point. */
  qRgRange: [number, number];
  chi2: number;
  /** From 0 to 1: the product of terms for the range covered, the straightness and the precision of Rg. */
  quality: number;
}

export interface GuinierOptions {
  /** Where an automatic range ends; 1.3 by default. About 1 suits long or unfolded particles. */
  maxQRg?: number;
  /** Fixes the range's first point, counted from 0. */
  first?: number;
  /** Fixes its last. */
  last?: number;
  /** The fewest points in an automatic range. 8 by default, so that noise does not pass for a particle. */
  minPoints?: number;
}

const MIN_AUTOMATIC_POINTS = 8;
const MIN_POINTS = 3;
const MIN_QUALITY = 0.02;
const MIN_COARSE_POINTS = 4;
const MIN_COARSE_QUALITY = 0.15;
/** The law itself is only this true of a real particle, however small the errors. */
const LAW_ACCURACY = 0.003;

/** I = i0·exp(−decay·q²), with errors for unit weights. */
interface Law {
  i0: number;
  decay: number;
  i0Error: number;
  decayError: number;
}

/**
 * Weighted least squares on the intensities, by Gauss–Newton. Unlike a line through their logarithms it keeps
 * negative points, and noise does not bias it.
 */
function fitLaw({ q, intensity, sigma }: Profile, first: number, last: number, decay: number): Law | undefined {
  const origin = q[first] ** 2;
  const span = q[last] ** 2 - q[first] ** 2;
  for (let round = 0; round < 40; round++) {
    let ee = 0;
    let xee = 0;
    let xxee = 0;
    let ye = 0;
    let xye = 0;
    for (let point = first; point <= last; point++) {
      if (!(sigma[point] > 0)) continue;
      const x = q[point] * q[point] - origin;
      const e = Math.exp(-decay * x) / sigma[point];
      const y = intensity[point] / sigma[point];
      ee += e * e;
      xee += x * e * e;
      xxee += x * x * e * e;
      ye += y * e;
      xye += x * y * e;
    }
    const height = ye / ee;
    const meanX = xee / ee;
    const spread = xxee - meanX * xee;
    if (!(height > 0 && spread > 0)) return undefined;
    const step = (meanX * ye - xye) / (height * spread);
    if (Math.abs(step * span) < 1e-5) {
      const i0 = height * Math.exp(decay * origin);
      const decayError = 1 / (height * Math.sqrt(spread));
      const i0Error = i0 * Math.hypot(1 / (height * Math.sqrt(ee)), (meanX + origin) * decayError);
      return { i0, decay, i0Error, decayError };
    }
    decay += Math.max(-1, Math.min(1, step * span)) / span;
  }
  return undefined;
}

/** The last point at or below `limit`. */
function lastBelow(q: Float64Array, limit: number): number {
  const beyond = q.findIndex((value) => value > limit);
  return (beyond < 0 ? q.length : beyond) - 1;
}

/** Widens the range from `first` until it surely passes `maxQRg`, then draws it back to that limit. */
function rangeFrom(
  profile: Profile,
  first: number,
  maxQRg: number,
  minPoints: number,
): { last: number; law: Law } | undefined {
  const { q } = profile;
  const shortest = first + minPoints - 1;
  const longest = q.length - 1;
  let last = shortest;
  let law = fitLaw(profile, first, shortest, 0);
  while (last < longest && !(law && 3 * (law.decay - 2 * law.decayError) * q[last] ** 2 > maxQRg ** 2)) {
    last = Math.min(longest, last + Math.ceil((last - first) / 2));
    law = fitLaw(profile, first, last, Math.max(0, law?.decay ?? 0));
  }
  for (let round = 0; law && law.decay > 0; round++) {
    const limit = lastBelow(q, maxQRg / Math.sqrt(3 * law.decay));
    // The limit may flip between two ends; after some rounds it only moves inwards.
    if (limit === last || (limit > last && round > 5)) return { last, law };
    if (limit < shortest) return undefined;
    last = limit;
    law = fitLaw(profile, first, last, law.decay);
  }
  return undefined;
}

function assess(profile: Profile, first: number, last: number, law: Law, maxQRg: number): GuinierFit {
  const { q, intensity, sigma } = profile;
  const residuals: number[] = [];
  const tolerances: number[] = [];
  for (let point = first; point <= last; point++) {
    if (!(sigma[point] > 0)) continue;
    const expected = law.i0 * Math.exp(-law.decay * q[point] ** 2);
    residuals.push((intensity[point] - expected) / sigma[point]);
    tolerances.push((LAW_ACCURACY * expected) / sigma[point]);
  }
  const count = residuals.length;
  const chi2 = residuals.reduce((sum, residual) => sum + residual ** 2, 0) / Math.max(1, count - 2);

  // Stated errors may be too small. The median step between neighbours is 0.954 true SDs, whatever the trend.
  const steps = Float64Array.from(residuals.slice(1), (residual, index) => Math.abs(residual - residuals[index]));
  const noise = Math.max(1, medianInPlace(steps) / 0.954);
  // Aggregation, repulsion and the beamstop all show as a run of residuals of one sign from the first point on.
  let run = 0;
  let allowed = 0;
  let worstRun = 0;
  for (let index = 0; index < count; index++) {
    run += residuals[index];
    allowed += tolerances[index];
    worstRun = Math.max(worstRun, Math.abs(run) / Math.hypot(noise * Math.sqrt(index + 1), allowed));
  }

  const rgAngstrom = Math.sqrt(3 * law.decay);
  const errorScale = Math.sqrt(Math.max(1, chi2));
  const relativeError = (errorScale * law.decayError) / (2 * law.decay);
  const qRgRange: [number, number] = [q[first] * rgAngstrom, q[last] * rgAngstrom];
  const coverage = Math.max(0, Math.min(1, (Math.min(maxQRg, qRgRange[1]) ** 2 - qRgRange[0] ** 2) / maxQRg ** 2));
  const straightness = 1 / (1 + (worstRun / 3.5) ** 4) / Math.max(1, Math.sqrt(chi2) / (2 * noise));
  const precision = 1 / (1 + (relativeError / 0.05) ** 2);
  return {
    rgAngstrom,
    rgErrorAngstrom: relativeError * rgAngstrom,
    i0: law.i0,
    i0Error: errorScale * law.i0Error,
    first,
    last,
    qRgRange,
    chi2,
    quality: coverage * straightness * precision,
  };
}

function fitFrom(profile: Profile, first: number, options: GuinierOptions): GuinierFit | undefined {
  const { last, maxQRg = 1.3, minPoints = MIN_AUTOMATIC_POINTS } = options;
  if (last === undefined) {
    const range = first + minPoints <= profile.q.length ? rangeFrom(profile, first, maxQRg, minPoints) : undefined;
    return range && assess(profile, first, range.last, range.law, maxQRg);
  }
  const law = last - first + 1 >= MIN_POINTS ? fitLaw(profile, first, last, 0) : undefined;
  return law && law.decay > 0 ? assess(profile, first, last, law, maxQRg) : undefined;
}

/** The fit of highest quality, or undefined where there is none. Points without a positive error are passed over. */
export function findGuinier(profile: Profile, options: GuinierOptions = {}): GuinierFit | undefined {
  if (options.first !== undefined) return fitFrom(profile, options.first, options);
  let best: GuinierFit | undefined;
  for (let first = 0; first < profile.q.length / 2; first += Math.ceil((first + 1) / 4)) {
    // A later start covers less, so it cannot win once its coverage alone is below the best quality.
    const lost = best ? ((profile.q[first] * best.rgAngstrom) / (options.maxQRg ?? 1.3)) ** 2 : 0;
    if (best && best.quality > 0.5 && 1 - lost < best.quality) break;
    const fit = fitFrom(profile, first, options);
    if (fit && fit.quality > (best?.quality ?? MIN_QUALITY)) best = fit;
  }
  return best;
}

/** Rg and I(0) from the start of a profile. Throws, with the cause, where it has no Guinier region. */
export function guinier(profile: Profile, options: GuinierOptions = {}): GuinierFit {
  const count = profile.q.length;
  const { first = 0, last = count - 1 } = options;
  if (!Number.isInteger(first) || !Number.isInteger(last) || first < 0 || last >= count) {
    throw new InputError(`The Guinier range lies outside the profile's ${count} points.`);
  }
  const needed = options.last === undefined ? MIN_AUTOMATIC_POINTS : MIN_POINTS;
  if (last - first + 1 < needed) {
    throw new InputError(`Too few points for a Guinier fit: ${Math.max(0, last - first + 1)}, and it needs ${needed}.`);
  }
  if (!profile.sigma.some((sigma) => sigma > 0)) {
    throw new InputError('No error of the profile is positive, so its points cannot be weighted.');
  }
  const fit = findGuinier(profile, options);
  if (fit) return fit;
  // A coarsely sampled curve has few points below the limit. They must then be good ones.
  const coarse = findGuinier(profile, { minPoints: MIN_COARSE_POINTS, ...options, first });
  if (coarse && coarse.quality > MIN_COARSE_QUALITY) return coarse;
  const opening = fitLaw(profile, first, options.last ?? Math.min(last, first + Math.max(needed, count >> 3)), 0);
  const cause = !opening
    ? 'the intensity at low q is not above zero. Check the buffer subtraction'
    : opening.decay <= 0
      ? 'the curve does not fall from its first points, so Rg would be imaginary. Check the buffer subtraction, and for repulsion between particles'
      : `too few points with q·Rg below ${options.maxQRg ?? 1.3} follow the law. The profile may start at too high a q, be too noisy, or show aggregation`;
  throw new InputError(`No Guinier region: ${cause}.`);
}
