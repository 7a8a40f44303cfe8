import { evenDirections } from '../../math/vector';
import type { Atoms } from '../../structure/atoms';
import { vanDerWaalsRadiusAngstrom } from './elements';
import { neighbourFinder, squaredDistance } from './neighbours';

const RAYS = 96;

/**
 * Each atom's own part of the van der Waals volume, in Å³: its sphere, cut at the plane in which it meets each
 * neighbour's. The parts do not overlap, and add up to the volume of the spheres' union.
 */
export function uniqueVolumes({ positionsAngstrom: positions, atomicNumbers }: Atoms): Float64Array {
  const radii = Float64Array.from(atomicNumbers, vanDerWaalsRadiusAngstrom);
  const near = neighbourFinder(positions, 2 * radii.reduce((widest, radius) => Math.max(widest, radius)));
  const rays = evenDirections(RAYS);
  // Where each ray from the atom's centre enters and leaves its part. A hydrogen's part does not hold its centre.
  const entry = new Float64Array(RAYS);
  const exit = new Float64Array(RAYS);

  return radii.map((radius, atom) => {
    entry.fill(0);
    exit.fill(radius);
    for (const other of near(atom)) {
      const squared = squaredDistance(positions, atom, other);
      if (squared >= (radius + radii[other]) ** 2) continue;
      const x = positions[3 * other] - positions[3 * atom];
      const y = positions[3 * other + 1] - positions[3 * atom + 1];
      const z = positions[3 * other + 2] - positions[3 * atom + 2];
      const plane = (squared + radius ** 2 - radii[other] ** 2) / 2;
      for (let ray = 0; ray < RAYS; ray++) {
        const approach = x * rays[3 * ray] + y * rays[3 * ray + 1] + z * rays[3 * ray + 2];
        if (approach * exit[ray] > plane) exit[ray] = approach > 0 ? Math.max(0, plane / approach) : 0;
        if (plane < 0 && approach < 0) entry[ray] = Math.max(entry[ray], plane / approach);
      }
    }
    let cubes = 0;
    for (let ray = 0; ray < RAYS; ray++) {
      if (exit[ray] > entry[ray]) cubes += exit[ray] * exit[ray] * exit[ray] - entry[ray] * entry[ray] * entry[ray];
    }
    return (4 * Math.PI * cubes) / (3 * RAYS);
  });
}
