/**
 * Fits of a profile at every likely size, weighted by their Bayesian evidence (Hansen 2000): a size that is too small
 * cannot fit the data, and one that is too large spends its freedom on nothing.
 */
import { sum } from 'd3-array';
import type { RunOptions } from '../../compute/runtime';
import type { Profile } from '../../formats/profile/profile';
import { pickPoints } from '../clean';
import type { GuinierFit } from '../guinier';
import { taperedRoughnessMatrix } from './basis';
import { ShannonSystem, type Solution } from './system';

/** The series is the particle's alone, without the foreign curves. */
export interface SizeFit extends Solution {
  sizeAngstrom: number;
  /** The constant that was fitted beside it, in the unit of the intensity. */
  offset: number;
  /** The weights of a scan add up to 1. */
  weight: number;
}

/** The sizes tried run from a hollow sphere's to twice a rod's, in units of Rg. */
export const SIZES = Array.from({ length: 35 }, (_, step) => 1.85 * 1.04 ** step);
/** The prior falls as this power of the size: noisy data allow any size above the true one. */
const PARSIMONY = 4;
/** Higher q·Rg says little of the size. */
const MAX_QRG = 10;
const SPARE_CHANNELS = 8;
/** Of I(0). So short a series cannot follow smaller errors, as at the zeros of a calculated curve. */
const SERIES_ACCURACY = 2e-5;
const LEAST_WEIGHT = 1e-4;

/**
 * No sample is ideal, and without these a trace of aggregate would pass for a long tail of the particle. Each is a
 * Guinier curve of either sign, with its Rg in units of the particle's, and its usual share of I(0).
 */
const FOREIGN_CURVES = [
  // An error of the buffer
  { rg: 0, share: 0.01 },
  // Repulsion and small oligomers
  { rg: 2, share: 0.03 },
  // Aggregates
  { rg: 3.5, share: 0.1 },
  { rg: 6, share: 0.1 },
];

const channelsFor = (qTimesSize: number): number => Math.floor(qTimesSize / Math.PI) + SPARE_CHANNELS;
let roughness: Float64Array | undefined;

/** The fits that have any weight. Empty where no size fits. */
export function scanSizes(
  profile: Profile,
  { rgAngstrom, i0, first }: GuinierFit,
  { signal }: RunOptions = {},
): SizeFit[] {
  const used = pickPoints(profile, (point) => point >= first && profile.q[point] * rgAngstrom < MAX_QRG);
  used.sigma = used.sigma.map((sigma) => Math.hypot(sigma, SERIES_ACCURACY * i0));
  const foreign = FOREIGN_CURVES.map(({ rg, share }) =>
    used.q.map((q) => share * i0 * Math.exp(-((q * rg * rgAngstrom) ** 2) / 3)),
  );
  roughness ??= taperedRoughnessMatrix(channelsFor(MAX_QRG * SIZES.at(-1)!));
  const fits = SIZES.flatMap((size) => {
    signal?.throwIfAborted();
    const sizeAngstrom = size * rgAngstrom;
    const channels = channelsFor(used.q.at(-1)! * sizeAngstrom);
    const solution = new ShannonSystem(used, sizeAngstrom, channels, roughness, foreign).mostProbable();
    if (!solution) return [];
    const offset = solution.amounts[0] * foreign[0][0];
    return { ...solution, sizeAngstrom, offset, chance: solution.evidence - PARSIMONY * Math.log(size) };
  });
  const best = Math.max(...fits.map(({ chance }) => chance));
  const likely = fits.filter(({ chance }) => Math.exp(chance - best) > LEAST_WEIGHT);
  const total = sum(likely, ({ chance }) => Math.exp(chance - best));
  return likely.map(({ chance, ...fit }) => ({ ...fit, weight: Math.exp(chance - best) / total }));
}

/** The weighted mean over a scan. Unlike the best fit's value, it changes smoothly with the data. */
export function meanOver(scan: SizeFit[], valueOf: (fit: SizeFit) => number): number {
  return sum(scan, (fit) => fit.weight * valueOf(fit));
}
