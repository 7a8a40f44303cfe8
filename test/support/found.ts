import { expect } from 'vitest';
import { angleBetweenRad, RAD_PER_DEGREE } from '../../ts/math/rotation';

export const degreesBetween = (a, b) => angleBetweenRad(a.rotation, b.rotation) / RAD_PER_DEGREE;
export const pixelsBetween = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/** The significant particles are the planted ones. Returns them in the planted order. */
export function expectFound({ particles }, planted, { pixels = 1, degrees = 1.5 } = {}) {
  const significant = particles.filter((particle) => particle.significant);
  expect(significant).toHaveLength(planted.length);
  return planted.map((truth) => {
    const [found] = significant.toSorted((a, b) => pixelsBetween(a, truth) - pixelsBetween(b, truth));
    expect(pixelsBetween(found, truth)).toBeLessThan(pixels);
    expect(degreesBetween(found, truth)).toBeLessThan(degrees);
    return found;
  });
}

/** From `lowest` up, the counts lie within four of their Poisson SDs, and `tolerance`, of what noise should give. */
export function expectNoiseSurvival({ survival }, lowest, tolerance) {
  const points = survival.filter(({ z }) => z >= lowest);
  expect(points[0].expected).toBeGreaterThan(200);
  // One peak puts a few neighbouring values above a level.
  const misses = points.filter(
    ({ expected, found }) => Math.abs(found - expected) > tolerance * expected + 4 * Math.sqrt(2 * expected) + 3,
  );
  expect(misses).toEqual([]);
}
