/** Gathers the poses that would all be one particle, so that only the best few of them are refined. */
import { Nearby } from '../picking/nearby';
import type { Rotation } from '../../math/rotation';
import { symmetricAngleRad } from '../template/symmetry';
import type { ScoredPose } from './climb';

export interface SpotShape {
  radiusPixels: number;
  /** Orientations closer than this are the same. */
  angleRad: number;
  group: readonly Rotation[];
}

/** Besides a spot's best pose, so many others are refined: the first for the margin, and the rest if within this score. */
const RIVALS = 2;
const RIVAL_SCORE = 2;

/** Best first, within a spot too. */
export function spotsOf<Found extends ScoredPose>(
  poses: readonly Found[],
  { radiusPixels, angleRad, group }: SpotShape,
): Found[][] {
  const spots: Found[][] = [];
  const nearby = new Nearby<Found[]>(radiusPixels);
  for (const pose of poses.toSorted((a, b) => b.score - a.score)) {
    const [spot] = nearby.around(pose);
    if (!spot) {
      spots.push([pose]);
      nearby.add(pose, spots.at(-1)!);
    } else if (spot.length === 1 || (spot.length <= RIVALS && pose.score >= spot[0].score - RIVAL_SCORE)) {
      if (spot.every(({ rotation }) => symmetricAngleRad(rotation, pose.rotation, group) > angleRad)) spot.push(pose);
    }
  }
  return spots;
}
