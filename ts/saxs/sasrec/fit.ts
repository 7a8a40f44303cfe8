/** Fits a profile with a Shannon series, which gives a smooth curve and P(r) (Grant 2022). */
import { InputError } from '../../errors';
import type { Profile } from '../../formats/profile/profile';
import { choleskyInverse } from '../../math/cholesky';
import { checkProfile } from '../clean';
import { compareAtPoints, evenlySpaced } from '../compare';
import { dot } from '../../math/vector';
import { fillBasis, pairBasis, sumSeries } from './basis';
import { estimateDmax } from './dmax';
import { ShannonSystem } from './system';

export interface SasrecOptions {
  /** The particle's greatest length. Estimated from the profile by default. */
  dmaxAngstrom?: number;
  /** The weight of smoothness, on DENSS's scale. The most probable one by default. */
  alpha?: number;
  /**
   * The series runs on to this many times the last q, which keeps P(r) free of ripples. 3 by default; but always 1
   * if `alpha` is 0, since nothing would hold those channels.
   */
  extrapolation?: number;
}

/** A profile as a Shannon series. */
export interface Sasrec {
  dmaxAngstrom: number;
  alpha: number;
  /** The intensities at q = π/Dmax, 2π/Dmax and so on. */
  shannon: Float64Array;
  /** Their covariance, row by row. */
  covariance: Float64Array[];
  /** The series at the profile's q. */
  fit: Float64Array;
  /** The squared weighted residuals, over the points less one. */
  chi2: number;
}

/** P(r), scaled so that I(0) = 4π·∫P dr. */
export interface PairDistribution {
  rAngstrom: Float64Array;
  p: Float64Array;
  sigma: Float64Array;
}

const EXTRAPOLATION = 3;
const MAX_MEASURED_CHANNELS = 500;
const MAX_CHANNELS = 600;

function countChannels(qMax: number, dmaxAngstrom: number, extrapolation: number): number {
  const measured = (qMax * dmaxAngstrom) / Math.PI;
  if (measured <= MAX_MEASURED_CHANNELS) return Math.min(MAX_CHANNELS, Math.floor(extrapolation * measured) + 2);
  throw new InputError(
    `A Dmax of ${dmaxAngstrom.toPrecision(4)} Å with q up to ${qMax.toPrecision(3)} 1/Å needs ${Math.ceil(measured)} Shannon channels, ` +
      `over the limit of ${MAX_MEASURED_CHANNELS}. Check the unit of q, or leave out the highest q.`,
  );
}

/** Fits a smooth curve, and with it P(r), to a cleaned profile. */
export function sasrec(profile: Profile, options: SasrecOptions = {}): Sasrec {
  checkProfile(profile);
  const { alpha, extrapolation = EXTRAPOLATION, dmaxAngstrom = estimateDmax(profile).dmaxAngstrom } = options;
  if (!(dmaxAngstrom > 0)) throw new InputError(`Dmax is ${dmaxAngstrom}, but must be positive.`);
  if (alpha !== undefined && !(alpha >= 0)) throw new InputError(`alpha is ${alpha}, but must be zero or more.`);
  const points = profile.q.length;
  const channels = countChannels(profile.q[points - 1], dmaxAngstrom, alpha === 0 ? 1 : Math.max(1, extrapolation));
  const system = new ShannonSystem(profile, dmaxAngstrom, channels);
  const solution = alpha === undefined ? system.mostProbable() : system.solve(alpha);
  if (!solution || !solution.shannon.every(Number.isFinite)) {
    throw new InputError(
      `The ${points} points do not fix the ${channels} Shannon channels of a Dmax of ${dmaxAngstrom.toPrecision(4)} Å. ` +
        'Give a smaller Dmax or a larger alpha.',
    );
  }
  const { shannon, lower } = solution;
  // The equations' matrix is a quarter of χ²'s Hessian, so the covariance is half its inverse.
  const covariance = choleskyInverse(lower).map((row) => Float64Array.from(row, (entry) => entry / 2));
  const fit = sumSeries(shannon, dmaxAngstrom, profile.q);
  return {
    dmaxAngstrom,
    alpha: solution.alpha,
    shannon,
    covariance,
    fit,
    chi2: (compareAtPoints(profile, fit, { fitScale: false }).chi2 * points) / (points - 1),
  };
}

/** The standard error of a quantity whose derivatives by the Shannon intensities are `gradient`. */
export function propagateError({ covariance }: Sasrec, gradient: Float64Array): number {
  return Math.sqrt(
    Math.max(
      0,
      covariance.reduce((sum, row, index) => sum + gradient[index] * dot(row, gradient), 0),
    ),
  );
}

/** The smooth curve at any q, including 0. */
export function sasrecCurve({ shannon, dmaxAngstrom }: Sasrec, q: Float64Array): Float64Array {
  return sumSeries(shannon, dmaxAngstrom, q);
}

/** The standard errors of the smooth curve. */
export function sasrecCurveErrors(result: Sasrec, q: Float64Array): Float64Array {
  const basis = new Float64Array(result.shannon.length);
  return q.map((at) => 2 * propagateError(result, fillBasis(basis, at * result.dmaxAngstrom)));
}

/** P(r) at `count` distances from 0 to Dmax. */
export function pairDistribution(result: Sasrec, count = 201): PairDistribution {
  const rAngstrom = evenlySpaced(0, result.dmaxAngstrom, count);
  const bases = Array.from(rAngstrom, (r) => pairBasis(result.shannon.length, result.dmaxAngstrom, r));
  return {
    rAngstrom,
    p: Float64Array.from(bases, (basis) => dot(basis, result.shannon)),
    sigma: Float64Array.from(bases, (basis) => propagateError(result, basis)),
  };
}
