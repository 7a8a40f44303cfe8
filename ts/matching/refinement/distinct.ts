/** Tells particles that merely overlap from poses that only match a stronger neighbour again. */
import { maxIndex, sum } from 'd3-array';
import { Nearby } from '../picking/nearby';
import type { SearchSettings } from '../settings';
import type { ScoredPose } from './climb';
import type { Workbench } from './workbench';

/** Within this share of its radius from a particle, another pose is the same particle. */
const SAME_SPOT_RADII = 0.2;
/** Less than this much of a score from a neighbour is no more than chance. */
const EXPLAINED_SCORE = 0.3;
/** A filament's segment scores about as its neighbour does. Under this share of that, a pose is a mere side lobe. */
const SEGMENT_SHARE = 2 / 3;

export function sameSpotPixels(
  { setup }: Workbench,
  { clusterDistanceAngstrom, keepOverlaps }: SearchSettings,
): number {
  const ofRadius = keepOverlaps ? 0 : SAME_SPOT_RADII * setup.radiusAngstrom;
  return Math.max(1.5, Math.max(clusterDistanceAngstrom, ofRadius) / setup.imagePixelAngstrom);
}

/**
 * One pose for each particle, best first. A weaker pose goes if it is on the same spot as a stronger one, or if it
 * matches stronger neighbours and would not be significant without them. `keepOverlaps` keeps such a pose unless it is a
 * side lobe. `dropped` counts those that it would keep, and that owe most of their score to their neighbours.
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
    const neighbours = significant.around(pose);
    const overlaps = neighbours.length > 0 ? bench.refiner.overlaps(pose, neighbours) : [];
    const shares = overlaps.map((overlap, index) => Math.max(0, overlap) * neighbours[index].score);
    const explained = sum(shares);
    if (explained >= EXPLAINED_SCORE && pose.score - explained < threshold) {
      const isWhole = pose.score >= Math.max(threshold, SEGMENT_SHARE * neighbours[maxIndex(shares)].score);
      if (!(isWhole && settings.keepOverlaps)) {
        if (isWhole && explained >= pose.score / 2) dropped++;
        continue;
      }
    }
    kept.push(pose);
    onSpot.add(pose, pose);
    if (pose.score >= threshold) significant.add(pose, pose);
  }
  return { kept, dropped };
}
