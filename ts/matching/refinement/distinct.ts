/** Tells particles that merely overlap from poses that only match a stronger neighbour again. */
import { Nearby } from '../picking/nearby';
import type { SearchSettings } from '../settings';
import type { ScoredPose } from './climb';
import type { Workbench } from './workbench';

/** Within this share of its radius from a particle, another pose is the same particle. */
const SAME_SPOT_RADII = 0.2;
/** Less than this much of a score from a neighbour is no more than chance. */
const EXPLAINED_SCORE = 0.3;

export function sameSpotPixels(
  { setup }: Workbench,
  { clusterDistanceAngstrom, keepOverlaps }: SearchSettings,
): number {
  const ofRadius = keepOverlaps ? 0 : SAME_SPOT_RADII * setup.radiusAngstrom;
  return Math.max(1.5, Math.max(clusterDistanceAngstrom, ofRadius) / setup.imagePixelAngstrom);
}

/**
 * One pose for each particle, best first. A weaker pose goes if it is on the same spot as a stronger one, or if it
 * matches stronger neighbours and would not be significant without them. `dropped` counts the significant ones of those.
 */
export function distinctParticles<Found extends ScoredPose>(
  found: readonly Found[],
  bench: Workbench,
  settings: SearchSettings,
  threshold: number,
): { kept: Found[]; dropped: number } {
  const onSpot = new Nearby<Found>(sameSpotPixels(bench, settings));
  const significant = new Nearby<Found>(bench.setup.edge / 2);
  const kept: Found[] = [];
  let dropped = 0;
  for (const pose of found.toSorted((a, b) => b.score - a.score)) {
    if (onSpot.around(pose).length > 0) continue;
    const neighbours = settings.keepOverlaps && pose.score >= threshold ? [] : significant.around(pose);
    const overlaps = neighbours.length > 0 ? bench.refiner.overlaps(pose, neighbours) : [];
    const explained = overlaps.reduce((sum, overlap, index) => sum + Math.max(0, overlap) * neighbours[index].score, 0);
    if (explained >= EXPLAINED_SCORE && pose.score - explained < threshold) {
      if (pose.score >= threshold) dropped++;
      continue;
    }
    kept.push(pose);
    onSpot.add(pose, pose);
    if (pose.score >= threshold) significant.add(pose, pose);
  }
  return { kept, dropped };
}
