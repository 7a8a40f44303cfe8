import type { Profile } from '../formats/profile/profile';
import { checkProfile } from './clean';
import { interpolateCurve } from './compare';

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
