import type { Profile } from '../formats/profile/profile';
import { Random } from '../math/random';
import { evenlySpaced } from './compare';
import { sphereAmplitude } from './direct';
import { sinc } from './sasrec/basis';

const RADII_ANGSTROM = [26, 17];

/** Two touching spheres, 86 Å from end to end, as a counting detector would see them. */
export function demonstrationProfile(): Profile {
  const random = new Random(1);
  const q = evenlySpaced(0.008, 0.3, 400);
  const volume = RADII_ANGSTROM[0] ** 3 + RADII_ANGSTROM[1] ** 3;
  const exact = q.map((at) => {
    const [a, b] = RADII_ANGSTROM.map((radius) => (radius ** 3 / volume) * sphereAmplitude(at * radius));
    return a * a + b * b + 2 * a * b * sinc(at * (RADII_ANGSTROM[0] + RADII_ANGSTROM[1]));
  });
  const sigma = exact.map((value) => 0.004 * Math.sqrt(value + 0.002));
  return { q, sigma, intensity: exact.map((value, point) => value + sigma[point] * random.normal()) };
}
