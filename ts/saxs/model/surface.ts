/** Samples the surface of a model with dots. */
import { evenDirections } from '../../math/vector';
import { neighbourFinder, squaredDistance } from './neighbours';

export const WATER_RADIUS_ANGSTROM = 1.4;

/** Points that sample a surface. */
export interface Dots {
  positionsAngstrom: Float64Array;
  /** The area that each stands for, in Å². */
  areas: Float64Array;
}

/** The surface of a union of spheres, by Shrake and Rupley's (1973) dots. */
export function surfaceDots(centres: Float64Array, radii: Float64Array, dotsPerSphere: number): Dots {
  const near = neighbourFinder(centres, 2 * radii.reduce((widest, radius) => Math.max(widest, radius)));
  const directions = evenDirections(dotsPerSphere);
  const positions: number[] = [];
  const areas: number[] = [];

  radii.forEach((radius, sphere) => {
    // Each neighbour buries the directions d with d·offset > limit.
    const caps: number[] = [];
    for (const other of near(sphere)) {
      const squared = squaredDistance(centres, sphere, other);
      if (squared >= (radius + radii[other]) ** 2) continue;
      for (let axis = 0; axis < 3; axis++) caps.push(centres[3 * other + axis] - centres[3 * sphere + axis]);
      caps.push((squared + radius ** 2 - radii[other] ** 2) / (2 * radius));
    }
    // The cap that buried one dot is likely to bury the next, so the search starts there.
    let cap = 0;
    for (let at = 0; at < directions.length; at += 3) {
      const x = directions[at];
      const y = directions[at + 1];
      const z = directions[at + 2];
      let untried = caps.length;
      for (; untried > 0 && x * caps[cap] + y * caps[cap + 1] + z * caps[cap + 2] <= caps[cap + 3]; untried -= 4) {
        cap = cap + 4 < caps.length ? cap + 4 : 0;
      }
      if (untried > 0) continue;
      for (let axis = 0; axis < 3; axis++) positions.push(centres[3 * sphere + axis] + radius * directions[at + axis]);
      areas.push((4 * Math.PI * radius ** 2) / dotsPerSphere);
    }
  });
  return { positionsAngstrom: Float64Array.from(positions), areas: Float64Array.from(areas) };
}
