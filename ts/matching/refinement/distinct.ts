import type { ScoredPose } from './climb';
import type { Refiner, RefinerSetup } from './refiner';

/** Within this share of its radius from a particle, another pose is the same particle. */
const SAME_SPOT_RADII = 0.2;
/** Less than this much of a score from a neighbour is no more than chance. */
const EXPLAINED_SCORE = 0.3;

/**
 * One pose for each particle, best first. A weaker pose goes if it is on the same spot as a stronger one, or if it
 * matches stronger neighbours and would not be significant without them. Particles that merely overlap both stay.
 */
export function distinctParticles<Found extends ScoredPose>(
  found: readonly Found[],
  refiner: Refiner,
  { edge, radiusAngstrom, imagePixelAngstrom }: RefinerSetup,
  clusterDistanceAngstrom: number,
  threshold: number,
): Found[] {
  const sameSpotPixels = Math.max(clusterDistanceAngstrom, SAME_SPOT_RADII * radiusAngstrom) / imagePixelAngstrom;
  const kept: Found[] = [];
  for (const pose of found.toSorted((a, b) => b.score - a.score)) {
    const distanceTo = ({ x, y }: Found): number => Math.hypot(x - pose.x, y - pose.y);
    const near = kept.filter((other) => distanceTo(other) < Math.max(sameSpotPixels, edge / 2));
    if (near.some((other) => distanceTo(other) < sameSpotPixels)) continue;
    const strong = near.filter(({ score }) => score >= threshold);
    const overlaps = strong.length > 0 ? refiner.overlaps(pose, strong) : [];
    const explained = overlaps.reduce((sum, overlap, index) => sum + Math.max(0, overlap) * strong[index].score, 0);
    if (explained < EXPLAINED_SCORE || pose.score - explained >= threshold) kept.push(pose);
  }
  return kept;
}
