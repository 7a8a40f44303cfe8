/** A curve at other q. */
import type { Curve, Profile } from '../formats/profile/profile';
import { checkProfile } from './clean';
import { interpolateCurve } from './compare';
import { sasrec, sasrecCurve } from './sasrec/fit';

/**
 * A cleaned profile at other `q`, which must rise and lie within its own: the intensity by a cubic spline, the errors
 * linearly. It does not average, so a coarser grid discards data, and neighbours on a finer one are not independent.
 */
export function regridProfile(profile: Profile, q: Float64Array): Profile {
  checkProfile(profile);
  const intensity = interpolateCurve(profile, q);
  let high = 1;
  const sigma = q.map((at) => {
    while (high < profile.q.length - 1 && profile.q[high] < at) high++;
    const share = (at - profile.q[high - 1]) / (profile.q[high] - profile.q[high - 1]);
    return (1 - share) * profile.sigma[high - 1] + share * profile.sigma[high];
  });
  return { q, intensity, sigma };
}

/** The series follows a calculated curve to this share of each intensity, but not below its square times the highest. */
const ACCURACY = 1e-3;

/** A calculated curve at other `q`, by a Shannon series. It is truer than a spline where the curve has few points. */
export function shannonInterpolation(curve: Curve, q: Float64Array, dmaxAngstrom?: number): Curve {
  const highest = curve.intensity.reduce((a, b) => Math.max(a, b));
  const sigma = curve.intensity.map((value) => ACCURACY * (Math.abs(value) + ACCURACY * highest));
  return { q, intensity: sasrecCurve(sasrec({ ...curve, sigma }, { dmaxAngstrom }), q) };
}
