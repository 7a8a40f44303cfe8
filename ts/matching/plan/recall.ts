/**
 * The model of a screen's recall. Take a particle whose value at its true pose, within the screen's band, is v. The values
 * at the 32 nearest points of the grid are then Gaussian, with means v·Cᵢ and covariances Cᵢⱼ − CᵢCⱼ, where C is the
 * correlation between two poses' templates. The particle passes if the largest does. Offsets from the grid and the noise are
 * drawn from a fixed seed, so the same inputs give the same plan.
 */
import { range } from 'd3-array';
import { cholesky } from '../../math/cholesky';
import { Random } from '../../math/random';
import type { TemplateSpectrum } from './spectrum';

/** Two tilts, psi and two shifts. */
const GRID_AXES = 5;
const CORNERS = 2 ** GRID_AXES;
const OFFSETS = 24;
const DRAWS_PER_OFFSET = 8;
const DRAWS = OFFSETS * DRAWS_PER_OFFSET;
const TABLE_STEPS = 32;
/** Refinement fits six coordinates to the noise, which adds about this much to the square of a score. */
export const FITTED_COORDINATES = 6;

export interface ScreenGrid {
  bandAngstrom: number;
  pixelAngstrom: number;
  /** How far a step in tilt moves a typical atom. A step in psi moves it as far. */
  turnStepAngstrom: number;
}

/** The normal tail within 0.0003, at a fraction of the exact one's cost. */
function quickTail(z: number): number {
  return 1 / (1 + Math.exp(1.5976 * z + 0.070566 * z * z * z));
}

/** What a particle scores at its true pose, if refinement takes it to `score`. */
export function unfittedScore(score: number): number {
  return Math.sqrt(Math.max(0, score * score - FITTED_COORDINATES));
}

const random = new Random(1);
const draw = (): { offsets: number[][]; noise: number[][] } => ({
  // Each axis's offsets are spread evenly over half a step, in an order of its own.
  offsets: range(OFFSETS).map((index) =>
    [1, 5, 7, 11, 17].map((stride) => (((index * stride + stride) % OFFSETS) + 0.5) / OFFSETS / 2),
  ),
  noise: range(DRAWS).map(() => range(CORNERS).map(() => random.normal())),
});
let drawn: ReturnType<typeof draw> | undefined;

export class ScreenRecall {
  /** For each draw and corner, Cᵢ and the noise beside it. */
  private readonly correlations = new Float64Array(DRAWS * CORNERS);
  private readonly residuals = new Float64Array(DRAWS * CORNERS);
  private readonly share: number;
  private readonly sphericalShare: number;

  constructor(
    private readonly spectrum: TemplateSpectrum,
    private readonly grid: ScreenGrid,
  ) {
    const { bandAngstrom, pixelAngstrom, turnStepAngstrom } = grid;
    const { offsets, noise } = (drawn ??= draw());
    this.share = spectrum.shareWithin(bandAngstrom);
    this.sphericalShare = spectrum.sphericalShare(bandAngstrom);
    const steps = [turnStepAngstrom, turnStepAngstrom, turnStepAngstrom, pixelAngstrom, pixelAngstrom];
    const farthest = steps.reduce((sum, step) => sum + step * step, 0);
    const table = range(TABLE_STEPS + 2).map((at) =>
      Math.log(spectrum.correlationAt(bandAngstrom, (at * farthest) / TABLE_STEPS)),
    );
    const correlation = (a: number[], b: number[]): number => {
      const at =
        (TABLE_STEPS * steps.reduce((sum, step, axis) => sum + (step * (a[axis] - b[axis])) ** 2, 0)) / farthest;
      return Math.exp(table[Math.floor(at)] + (at % 1) * (table[Math.floor(at) + 1] - table[Math.floor(at)]));
    };
    const corners = range(CORNERS).map((corner) => range(GRID_AXES).map((axis) => (corner >> axis) & 1));
    const between = corners.map((a) => corners.map((b) => correlation(a, b)));
    offsets.forEach((offset, index) => {
      const own = corners.map((corner) => correlation(corner, offset));
      const covariance = between.map((row, i) => row.map((value, j) => value - own[i] * own[j]));
      const lower = cholesky(covariance, Array<number>(CORNERS).fill(2e-3));
      for (let draw = index * DRAWS_PER_OFFSET; draw < (index + 1) * DRAWS_PER_OFFSET; draw++) {
        this.correlations.set(own, draw * CORNERS);
        lower?.forEach((row, corner) => {
          this.residuals[draw * CORNERS + corner] = row.reduce(
            (sum, value, other) => sum + value * noise[draw][other],
            0,
          );
        });
      }
    });
  }

  /**
   * The chance that a particle of each final score passes `threshold`, with planes `planeStepAngstrom` apart. A round
   * particle passes at every orientation, so its own must also stand `crowdingSds` above the others to be among those kept.
   */
  recallsAt(scores: number[], threshold: number, planeStepAngstrom: number, crowdingSds: number): number[] {
    const { share, sphericalShare } = this;
    const byDefocus = range(4).map((part) =>
      Math.max(0, this.spectrum.defocusCorrelation(this.grid.bandAngstrom, (planeStepAngstrom * (part + 0.5)) / 8)),
    );
    return scores.map((score) => {
      const inBand = Math.sqrt(share) * unfittedScore(score);
      const level = Math.max(threshold, sphericalShare * inBand + Math.sqrt(1 - sphericalShare) * crowdingSds);
      let recall = 0;
      for (let draw = 0; draw < DRAWS; draw++) {
        let needed = Infinity;
        for (let at = draw * CORNERS; at < (draw + 1) * CORNERS; at++) {
          needed = Math.min(needed, (level - this.residuals[at]) / this.correlations[at]);
        }
        const kept = byDefocus[draw % 4];
        recall += quickTail((needed - kept * inBand) / Math.sqrt(Math.max(1e-3, 1 - share * kept * kept)));
      }
      return recall / DRAWS;
    });
  }
}
