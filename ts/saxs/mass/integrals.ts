/** Integrals of a profile from q = 0, taken over the measured points. Guinier's law fills the gap before them. */
import type { Profile } from '../../formats/profile/profile';
import type { GuinierFit } from '../guinier';
import type { Estimate } from '../sasrec/quantities';

/** The start of a profile: its I(0) and Rg, and the first point that is to be trusted. */
export type ProfileStart = Pick<GuinierFit, 'rgAngstrom' | 'i0' | 'i0Error' | 'first'>;

const GAP_STEPS = 20;

/** ∫q^power·I dq from `qFrom` to `qTo`, over the points from `first` on, by the trapezoid rule. */
export function integralOfPoints(profile: Profile, first: number, power: number, qFrom: number, qTo: number): Estimate {
  const { q, intensity, sigma } = profile;
  let value = 0;
  let variance = 0;
  for (let point = first; point < q.length; point++) {
    // Each point stands for the q that are nearest to it.
    const from = Math.max(qFrom, (q[Math.max(first, point - 1)] + q[point]) / 2);
    const to = Math.min(qTo, (q[point] + q[Math.min(q.length - 1, point + 1)]) / 2);
    if (to <= from) continue;
    const weight = (to - from) * q[point] ** power;
    value += weight * intensity[point];
    variance += (weight * sigma[point]) ** 2;
  }
  return { value, error: Math.sqrt(variance) };
}

/** ∫q^power·I dq from 0 to `qTo`. */
export function integralFromZero(profile: Profile, start: ProfileStart, power: number, qTo: number): Estimate {
  const width = Math.min(qTo, profile.q[start.first]) / GAP_STEPS;
  let gap = 0;
  for (let step = 0; step < GAP_STEPS; step++) {
    const q = (step + 0.5) * width;
    gap += width * q ** power * start.i0 * Math.exp(-((q * start.rgAngstrom) ** 2) / 3);
  }
  const { value, error } = integralOfPoints(profile, start.first, power, 0, qTo);
  return { value: gap + value, error };
}

/** factor·I(0) over an integral. Undefined where noise or a wrong buffer leaves the integral at or near zero. */
export function i0Over(integral: Estimate, { i0, i0Error }: ProfileStart, factor = 1): Estimate | undefined {
  if (!(integral.value > 2 * integral.error)) return undefined;
  const value = (factor * i0) / integral.value;
  return { value, error: value * Math.hypot(i0Error / i0, integral.error / integral.value) };
}
