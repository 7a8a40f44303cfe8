/** Rank 2: a component scatters c·A(q) + c²·B(q), where B comes from the forces between its particles. */
import { least, range } from 'd3-array';
import type { Profile } from '../../formats/profile/profile';
import { dot } from '../../math/vector';
import { sphereAmplitude } from '../../saxs/direct';
import { plus, unmixing } from '../fitting/regression';

/** A and B for a concentration of 1 at the peak's top, and the errors of any sum A + factor·B. */
export interface RankTwo {
  q: Float64Array;
  a: Float64Array;
  b: Float64Array;
  errorOf(aFactor: number, bFactor: number): Float64Array;
}

const FIT_Q = [0.01, 0.2];
const REACHES = range(0.5, 3, 0.02);
/** B must stand this many SDs above its noise for the bound to make room for it. */
const SIGNIFICANT = 5;

/** Fits B ≈ (shift − K·Φ(2·reach·R·q))·A. The shift is only the peak's departure from its formula. */
function fitHardSpheres({ q, a, b }: RankTwo, errors: Float64Array, radius: number): { reach: number; shift: number } {
  const weights = errors.map((error, point) => (q[point] > FIT_Q[0] && q[point] < FIT_Q[1] ? 1 / error : 0));
  const fits = REACHES.flatMap((reach) => {
    const shapes = [a, a.map((value, point) => value * sphereAmplitude(2 * reach * radius * q[point]))];
    const [shift, strength] = unmixing(shapes, weights)?.map((row) => dot(row, b)) ?? [];
    if (shift === undefined) return [];
    const misfit = b.map((value, point) => (value - shift * a[point] - strength * shapes[1][point]) * weights[point]);
    return { reach, shift, chi2: dot(misfit, misfit) };
  });
  return least(fits, ({ chi2 }) => chi2) ?? { reach: 1, shift: 0 };
}

/**
 * B is held within ±A/(q·reach·R)², and A takes what is cut off. So at high q, where particles no longer interfere, A
 * keeps the low noise of rank 1.
 */
export function boundInteraction(parts: RankTwo, rgAngstrom: number): { profile: Profile; interaction: Profile } {
  const { q, a, errorOf } = parts;
  if (!(rgAngstrom > 0)) {
    return {
      profile: { q, intensity: a, sigma: errorOf(1, 0) },
      interaction: { q, intensity: parts.b, sigma: errorOf(0, 1) },
    };
  }
  const radius = Math.sqrt(5 / 3) * rgAngstrom;
  const fit = fitHardSpheres(parts, errorOf(0, 1), radius);
  const b = plus(parts.b, a, -fit.shift);
  const aErrors = errorOf(1, 0);
  const bErrors = errorOf(-fit.shift, 1);
  const sumErrors = errorOf(1 - fit.shift, 1);
  const reach = b.reduce((shortest, value, point) => {
    const sure = Math.abs(value) - SIGNIFICANT * bErrors[point];
    return sure > 0 && a[point] > 0 ? Math.min(shortest, Math.sqrt(a[point] / sure) / (q[point] * radius)) : shortest;
  }, fit.reach);
  const limits = q.map((at, point) => Math.abs(a[point] + b[point]) / (at * reach * radius) ** 2);
  const bounded = b.map((value, point) => Math.max(-limits[point], Math.min(limits[point], value)));
  // Of B's noise, no more than the bound is left in A.
  const sigma = aErrors.map((error, point) => Math.min(error, Math.hypot(sumErrors[point], limits[point])));
  return {
    profile: { q, intensity: a.map((value, point) => value + b[point] - bounded[point]), sigma },
    interaction: { q, intensity: bounded, sigma: bErrors },
  };
}
