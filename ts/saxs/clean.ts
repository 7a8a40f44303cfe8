/** Makes a profile fit for weighting: drops unusable points, merges repeats, and estimates missing errors. */
import type { RunOptions } from '../compute/runtime';
import { InputError } from '../errors';
import type { Curve, Profile } from '../formats/profile/profile';

const MIN_POINTS = 5;
/** Half the number of neighbours whose scatter stands in for a missing error. */
const SCATTER_REACH = 15;
/** A calculated curve has no scatter, so its stand-in errors are this fraction of the intensity. */
const LEAST_RELATIVE_ERROR = 0.002;

export function pickPoints({ q, intensity, sigma }: Profile, keep: (point: number) => boolean): Profile {
  const pick = (column: Float64Array): Float64Array => column.filter((_, point) => keep(point));
  return { q: pick(q), intensity: pick(intensity), sigma: pick(sigma) };
}

/** Errors from each point's distance to the cubic through its four neighbours, averaged over a window. */
function errorsFromScatter({ q, intensity }: Curve): Float64Array {
  const variances = q.slice(2, -2).map((at, index) => {
    const neighbours = [index, index + 1, index + 3, index + 4];
    let difference = intensity[index + 2];
    let gain = 1;
    for (const own of neighbours) {
      const weight = neighbours.reduce(
        (product, other) => (other === own ? product : (product * (at - q[other])) / (q[own] - q[other])),
        1,
      );
      difference -= weight * intensity[own];
      gain += weight ** 2;
    }
    return difference ** 2 / gain;
  });
  return intensity.map((value, point) => {
    const near = variances.subarray(Math.max(0, point - 2 - SCATTER_REACH), point - 1 + SCATTER_REACH);
    const variance = near.reduce((sum, each) => sum + each, 0) / near.length;
    return Math.max(Math.sqrt(variance), LEAST_RELATIVE_ERROR * Math.abs(value));
  });
}

/** One point for each q. A row given twice counts once; different values at one q are averaged by weight. */
function mergeRepeats(profile: Profile): Profile {
  const q: number[] = [];
  const intensity: number[] = [];
  const sigma: number[] = [];
  profile.q.forEach((at, point) => {
    const value = profile.intensity[point];
    const error = profile.sigma[point];
    const last = q.length - 1;
    if (at !== q[last]) {
      q.push(at);
      intensity.push(value);
      sigma.push(error);
    } else if (value !== profile.intensity[point - 1]) {
      const share = error > 0 ? sigma[last] ** 2 / (sigma[last] ** 2 + error ** 2) : 0.5;
      intensity[last] += share * (value - intensity[last]);
      sigma[last] = error * Math.sqrt(share);
    }
  });
  return { q: Float64Array.from(q), intensity: Float64Array.from(intensity), sigma: Float64Array.from(sigma) };
}

/** Throws unless every point can be weighted, which is what `cleanProfile` ensures. */
export function checkProfile({ q, intensity, sigma }: Profile): void {
  if (intensity.length !== q.length || sigma.length !== q.length) {
    throw new InputError('The profile’s q, intensity and sigma differ in length.');
  }
  if (q.length < MIN_POINTS) throw new InputError(`Too few points: ${q.length} usable, and ${MIN_POINTS} are needed.`);
  q.forEach((at, point) => {
    if (!(at >= 0 && at < Infinity) || at <= q[point - 1])
      throw new InputError(`q does not rise at point ${point + 1}.`);
    if (!Number.isFinite(intensity[point])) throw new InputError(`The intensity at q = ${at} is not a number.`);
    if (!(sigma[point] > 0 && sigma[point] < Infinity)) {
      throw new InputError(`The error at q = ${at} is ${sigma[point]}, but errors must be positive.`);
    }
  });
}

/**
 * The points that can be fitted: without masked ones (an intensity or error of exactly 0) or repeats, and with
 * errors estimated where the file had none. Each change is reported.
 */
export function cleanProfile(
  raw: Profile & { hasErrors?: boolean },
  { onNotice }: Pick<RunOptions, 'onNotice'> = {},
): Profile {
  const { hasErrors = true } = raw;
  const negative = raw.sigma.findIndex((sigma) => sigma < 0);
  if (negative >= 0) {
    throw new InputError(
      `The error at q = ${raw.q[negative]} is negative (${raw.sigma[negative]}). The third column must hold standard errors.`,
    );
  }
  if (hasErrors && raw.sigma.length > 0 && raw.sigma.every((sigma) => sigma === 0)) {
    throw new InputError('Every error is zero. Give real errors, or leave their column out to have them estimated.');
  }
  const measured = pickPoints(raw, (point) => raw.intensity[point] !== 0 && (!hasErrors || raw.sigma[point] !== 0));
  const profile = mergeRepeats(measured);
  if (!hasErrors && profile.q.length >= MIN_POINTS) profile.sigma = errorsFromScatter(profile);
  checkProfile(profile);

  const masked = raw.q.length - measured.q.length;
  const repeated = measured.q.length - profile.q.length;
  const of = `of ${raw.q.length} points`;
  if (masked > 0)
    onNotice?.({ level: 'info', text: `Left out ${masked} ${of}: their intensity or error is zero or NaN.` });
  if (repeated > 0) onNotice?.({ level: 'info', text: `Merged ${repeated} ${of}: they repeat a q.` });
  if (!hasErrors) {
    const text =
      'The profile has no errors. They were estimated from the scatter of its points, so χ² and ± values are rough.';
    onNotice?.({ level: 'warning', text });
  }
  return profile;
}

/** The points from `first`, counted from 0, up to but without `end`. */
export function trimProfile(profile: Profile, first = 0, end = profile.q.length): Profile {
  const trimmed = pickPoints(profile, (point) => point >= first && point < end);
  checkProfile(trimmed);
  return trimmed;
}

/** The profile with one error for all its points: their root mean square. */
export function withEqualErrors(profile: Profile): Profile {
  const meanSquare = profile.sigma.reduce((sum, sigma) => sum + sigma ** 2, 0) / profile.sigma.length;
  return { ...profile, sigma: profile.sigma.map(() => Math.sqrt(meanSquare)) };
}
