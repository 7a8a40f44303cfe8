/** Thins a scan's hits to the strongest few orientations on each spot. */
import type { Rotation } from '../../math/rotation';
import { normalTail } from '../../math/statistics';
import type { GridPlan } from '../plan/grid';
import type { Peak } from '../result';
import { pointGroup, symmetricAngleRad } from '../template/symmetry';

/** A round particle has its signal in the mean, where z erases it; so a peak qualifies by either. */
export function strengthOf({ value, z }: Pick<Peak, 'value' | 'z'>): number {
  return Math.max(value, z);
}

/** Ties are broken by place, so that the outcome does not depend on the order of the hits. */
function strongestFirst(a: Peak, b: Peak): number {
  return strengthOf(b) - strengthOf(a) || a.orientation - b.orientation || a.plane - b.plane || a.y - b.y || a.x - b.x;
}

/** Different orientations kept on one spot, besides those that noise puts there. */
const PEAKS_PER_SPOT = 3;
/** A cell holds this many hits for each peak that it may keep, since one peak is many hits. */
const HITS_PER_PEAK = 8;

/** Clusters hits, at the scan's pixels, in bounded memory: each cell of the image keeps only its strongest. */
export class PeakFinder {
  private readonly cells = new Map<number, Peak[]>();
  private readonly distancePixels: number;
  private readonly perSpot: number;
  private readonly group: Rotation[];

  constructor(
    private readonly plan: GridPlan,
    /** The least strength of a hit that is added. */
    lowest: number,
  ) {
    this.distancePixels = Math.max(1.5, plan.settings.clusterDistanceAngstrom / plan.scanImage.pixelAngstrom);
    const fromNoise = Math.PI * this.distancePixels ** 2 * plan.correlations * normalTail(lowest);
    this.perSpot = Math.min(200, Math.round(PEAKS_PER_SPOT + 3 * fromNoise));
    this.group = pointGroup(plan.settings.symmetry);
  }

  add(hit: Peak): void {
    const key = this.cellOf(hit, 0, 0);
    const cell = this.cells.get(key) ?? [];
    this.cells.set(key, cell);
    const capacity = HITS_PER_PEAK * this.perSpot;
    if (cell.push(hit) >= 2 * capacity) cell.sort(strongestFirst).length = capacity;
  }

  /** Strongest first. A hit goes if a stronger one lies within both the distance and the angle. */
  peaks(): Peak[] {
    const { orientations, settings } = this.plan;
    const hits = [...this.cells.values()].flatMap((cell) =>
      cell.sort(strongestFirst).slice(0, HITS_PER_PEAK * this.perSpot),
    );
    const kept = new Map<number, { peak: Peak; rotation: Rotation }[]>();
    return hits.sort(strongestFirst).filter((hit) => {
      const near = [-1, 0, 1]
        .flatMap((down) => [-1, 0, 1].flatMap((across) => kept.get(this.cellOf(hit, across, down)) ?? []))
        .filter(({ peak }) => Math.hypot(peak.x - hit.x, peak.y - hit.y) <= this.distancePixels);
      if (near.length >= this.perSpot) return false;
      const rotation = orientations.at(hit.orientation);
      if (near.some((other) => symmetricAngleRad(other.rotation, rotation, this.group) <= settings.clusterAngleRad))
        return false;
      const key = this.cellOf(hit, 0, 0);
      kept.set(key, [...(kept.get(key) ?? []), { peak: hit, rotation }]);
      return true;
    });
  }

  private cellOf({ x, y }: Peak, across: number, down: number): number {
    return Math.floor(x / this.distancePixels) + across + 65536 * (Math.floor(y / this.distancePixels) + down);
  }
}
