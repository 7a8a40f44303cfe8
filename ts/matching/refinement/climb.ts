import { range } from 'd3-array';
import { angleBetweenRad } from '../../math/rotation';
import { meanDefocusAngstrom } from '../image/optics';
import type { Pose } from '../result';
import { along, moved, type Move, type PoseBand } from './pose-band';

export interface ScoredPose extends Pose {
  score: number;
}

/** How far refinement may take a pose. Zero holds that part fixed. */
export interface RefineLimits {
  angleRad: number;
  /** Pixels of the input image. */
  shiftPixels: number;
  defocusAngstrom: number;
}

/** Trial steps are this share of a peak's width, and less once they stop gaining. A jump is at most two steps. */
const STEP_WIDTHS = 0.6;
const LEAST_STEP_WIDTHS = 0.15;
const JUMP_STEPS = 2;
const CONVERGED_GAIN = 0.003;
/** The local grid's spacing, in widths of a peak, and the most steps along its radius. */
const GRID_WIDTHS = 1.5;
const GRID_STEPS = 5;

const bestFirst = (a: ScoredPose, b: ScoredPose): number => b.score - a.score;

/** Looks for better poses near one start. */
export class Climber {
  private readonly ranges: Move;

  constructor(
    private readonly band: PoseBand,
    private readonly start: Pose,
    private readonly limits: RefineLimits,
  ) {
    const { angleRad, shiftPixels, defocusAngstrom } = limits;
    this.ranges = [angleRad, angleRad, angleRad, shiftPixels, shiftPixels, defocusAngstrom];
  }

  scored(pose: Pose): ScoredPose {
    return { ...pose, score: this.band.score(pose) };
  }

  /** Climbs to the nearest maximum, for at most `rounds`. */
  climb(from: Pose, rounds: number): ScoredPose {
    let best = this.scored(from);
    for (let round = 0, widths = STEP_WIDTHS; round < rounds && widths >= LEAST_STEP_WIDTHS; round++) {
      const before = best.score;
      best = this.step(this.step(best, [3, 4, 5], widths), [0, 1, 2], widths);
      if (best.score < before + CONVERGED_GAIN) widths /= 3;
    }
    return best;
  }

  /** The best of a grid along the three axes of a turn or of a shift with defocus, best first. */
  survey(from: Pose, axes: number[], leastSpacing = 0): ScoredPose[] {
    let moves = [along(0, 0)];
    for (const axis of axes) {
      const spacing = Math.max(GRID_WIDTHS * this.band.widths[axis], this.ranges[axis] / GRID_STEPS, leastSpacing);
      const steps = Math.floor(this.ranges[axis] / spacing);
      moves = moves.flatMap((move) => range(-steps, steps + 1).map((step) => move.with(axis, step * spacing)));
    }
    const poses = moves
      .map((move) => moved(from, move))
      .filter((pose, index) => this.allows(pose) || !moves[index].some(Boolean));
    return poses.map((pose) => this.scored(pose)).sort(bestFirst);
  }

  /** Fits a parabola along each axis, and tries their vertices together. */
  private step(centre: ScoredPose, axes: number[], widths: number): ScoredPose {
    const jump = along(0, 0);
    const tried = [centre];
    for (const axis of axes.filter((axis) => this.ranges[axis] > 0)) {
      const step = Math.min(widths * this.band.widths[axis], this.ranges[axis]);
      const [below, above] = [-step, step].map((amount) => this.scored(moved(centre, along(axis, amount))));
      const slope = (above.score - below.score) / 2;
      const curvature = 2 * centre.score - above.score - below.score;
      jump[axis] =
        step * (curvature * JUMP_STEPS > Math.abs(slope) ? slope / curvature : Math.sign(slope) * JUMP_STEPS);
      tried.push(below, above);
    }
    if (jump.some(Boolean)) tried.push(this.scored(moved(centre, jump)));
    return tried.filter((pose) => pose === centre || this.allows(pose)).sort(bestFirst)[0];
  }

  private allows({ x, y, rotation, defocus }: Pose): boolean {
    const { start, limits } = this;
    const slack = 1e-6;
    return (
      angleBetweenRad(rotation, start.rotation) <= limits.angleRad + slack &&
      Math.max(Math.abs(x - start.x), Math.abs(y - start.y)) <= limits.shiftPixels + slack &&
      Math.abs(meanDefocusAngstrom(defocus) - meanDefocusAngstrom(start.defocus)) <= limits.defocusAngstrom + slack
    );
  }
}
