import type { Profile } from '../formats/profile/profile';
import { Random } from '../math/random';
import { evenDirections, pointAt } from '../math/vector';
import { evenlySpaced } from './compare';
import { sphereAmplitude } from './direct';

const SEMI_AXES_ANGSTROM = [20, 28, 42];
const DIRECTIONS = 1000;

/** A uniform ellipsoid, 84 Å long, as a counting detector would see it. Along each direction it scatters as a sphere. */
export function demonstrationProfile(): Profile {
  const random = new Random(1);
  const directions = evenDirections(DIRECTIONS);
  const radii = Array.from({ length: DIRECTIONS }, (_, index) =>
    Math.hypot(...pointAt(directions, index).map((part, axis) => part * SEMI_AXES_ANGSTROM[axis])),
  );
  const q = evenlySpaced(0.008, 0.3, 400);
  const exact = q.map((at) => radii.reduce((sum, radius) => sum + sphereAmplitude(at * radius) ** 2, 0) / DIRECTIONS);
  const sigma = exact.map((value) => 0.015 * Math.sqrt(value + 0.005));
  return { q, sigma, intensity: exact.map((value, point) => value + sigma[point] * random.normal()) };
}
