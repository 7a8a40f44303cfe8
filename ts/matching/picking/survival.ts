/** The survival curve: how many values lie above each z, beside what noise would give. */
import { cumsum, range } from 'd3-array';
import { normalTail } from '../../math/statistics';
import type { GridPlan } from '../plan/grid';
import type { SurvivalPoint } from '../result';
import { zOf, type FlatField } from './flat-field';

const STEP = 0.05;
const POINTS = 2000;
/** The curve runs at least to here, where noise gives nothing. */
const LEAST_END = 9;

/** Counts the scan's hits by z, from the recording threshold up. */
export class Survival {
  private readonly counts = new Float64Array(POINTS);

  constructor(private readonly plan: GridPlan) {}

  count(z: number): void {
    if (z > this.plan.settings.recordThreshold) this.counts[this.binOf(z)]++;
  }

  /**
   * Only values above the scan's threshold were kept, which at each pixel is a z of its own. Noise is expected to give
   * what lies above both that and the level.
   */
  async curve(flatField: FlatField): Promise<SurvivalPoint[]> {
    const { settings, orientations, tiling, planeOffsetsAngstrom, scanThreshold } = this.plan;
    const floors = new Float64Array(POINTS);
    let pixels = 0;
    for (const tilePlane of range(tiling.tiles.length * planeOffsetsAngstrom.length)) {
      const { mean, sd } = await flatField.ofTilePlane(tilePlane);
      pixels += mean.length;
      for (let at = 0; at < mean.length; at++) {
        const floor = zOf(scanThreshold, mean[at], sd[at]);
        if (floor > settings.recordThreshold) floors[this.binOf(floor)]++;
      }
    }
    const levelOf = (bin: number): number => settings.recordThreshold + bin * STEP;
    const above = (values: Float64Array): Float64Array => cumsum(values.toReversed()).reverse();
    const found = above(this.counts);
    const floored = above(floors);
    const fromFloored = above(floors.map((count, bin) => count && count * normalTail(levelOf(bin + 0.5))));
    const last = Math.max(this.counts.findLastIndex(Boolean) + 1, this.binOf(LEAST_END));
    return range(Math.min(last + 1, POINTS)).map((bin) => ({
      z: levelOf(bin),
      expected: orientations.count * ((pixels - floored[bin]) * normalTail(levelOf(bin)) + fromFloored[bin]),
      found: found[bin],
    }));
  }

  private binOf(z: number): number {
    return Math.min(POINTS - 1, Math.floor((z - this.plan.settings.recordThreshold) / STEP));
  }
}
