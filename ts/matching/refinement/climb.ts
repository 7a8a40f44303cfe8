/** Looks for better poses near one start, within limits. */
import { range } from 'd3-array';
import type { PoseAxes } from '../../compute/wasm/pose-fit';
import {
  angleBetweenRad,
  fromRotationVector,
  multiply,
  toQuaternion,
  transpose,
  type Rotation,
} from '../../math/rotation';
import { meanDefocusAngstrom, shiftDefocus } from '../image/optics';
import type { Pose } from '../result';
import type { PoseBand } from './pose-band';
import { stepFrom, turned } from './step';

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

const MOST_STEPS = 16;
const CONVERGED_GAIN = 0.002;
const UNFORESEEN_GAIN = 1;
/** A step that loses score is tried again at this share of its length, down to the least. */
const RETRY_SHARE = 0.4;
const LEAST_SHARE = 0.1;
/** A survey's spacing, in widths of a peak, and the most steps along its radius. */
const SURVEY_WIDTHS = 1.5;
const SURVEY_STEPS = 5;

const clamp = (value: number, limit: number): number => Math.max(-limit, Math.min(limit, value));

export class Climber {
  constructor(
    private readonly band: PoseBand,
    private readonly start: Pose,
    private readonly limits: RefineLimits,
  ) {}

  scored(pose: Pose): ScoredPose {
    return { ...pose, score: this.band.score(pose) };
  }

  /** Climbs to the nearest maximum. It gives up once that is clearly under `floor`. */
  climb(from: Pose, floor = -Infinity): ScoredPose {
    const { band, limits } = this;
    const free = { turn: limits.angleRad > 0, shift: limits.shiftPixels > 0, defocus: limits.defocusAngstrom > 0 };
    let pose = from;
    let shape = band.shapeAt(pose);
    for (let steps = 0, share = 1; steps < MOST_STEPS && share >= LEAST_SHARE; steps++) {
      const { move, hopedScore } = stepFrom(shape, free);
      const hopedGain = hopedScore - Math.max(0, shape.score);
      // Noise can flatten a peak, and later steps then gain much more than the first one promises.
      if (hopedGain < CONVERGED_GAIN || hopedScore + hopedGain + UNFORESEEN_GAIN < floor) break;
      const trial = this.moved(pose, move, share);
      const trialShape = band.shapeAt(trial);
      const gain = trialShape.score - shape.score;
      if (gain <= 0) share *= RETRY_SHARE;
      else {
        pose = trial;
        shape = trialShape;
        if (gain < CONVERGED_GAIN) break;
      }
    }
    return { ...pose, score: shape.score };
  }

  /** The best of a row of defoci. */
  surveyDefocus(from: Pose): ScoredPose {
    const offsets = this.surveyed(this.band.widths.defocus, this.limits.defocusAngstrom, 0);
    return this.bestFirst(offsets.map((offset) => ({ ...from, defocus: shiftDefocus(from.defocus, offset) })))[0];
  }

  /** A grid of turns, best first. */
  surveyTurns(from: Pose, leastSpacingRad: number): ScoredPose[] {
    const { widths } = this.band;
    const { angleRad } = this.limits;
    const along = (width: number): number[] => this.surveyed(width, angleRad, leastSpacingRad);
    const turns = along(widths.turnX).flatMap((x) =>
      along(widths.turnY).flatMap((y) =>
        along(widths.turnZ)
          .filter((z) => Math.hypot(x, y, z) <= angleRad + 1e-6)
          .map((z) => fromRotationVector([x, y, z])),
      ),
    );
    return this.bestFirst(turns.map((turn) => ({ ...from, rotation: multiply(turn, from.rotation) })));
  }

  private surveyed(width: number, limit: number, leastSpacing: number): number[] {
    const spacing = Math.max(SURVEY_WIDTHS * width, limit / SURVEY_STEPS, leastSpacing);
    const steps = Math.floor(limit / spacing);
    return range(-steps, steps + 1).map((step) => step * spacing);
  }

  private bestFirst(poses: Pose[]): ScoredPose[] {
    return poses.map((pose) => this.scored(pose)).sort((a, b) => b.score - a.score);
  }

  /** What would pass a limit stops at it. */
  private moved({ x, y, rotation, defocus }: Pose, move: PoseAxes, share: number): Pose {
    const { start, limits } = this;
    const offsetAngstrom = meanDefocusAngstrom(defocus) - meanDefocusAngstrom(start.defocus);
    return {
      x: start.x + clamp(x + share * move.shiftX - start.x, limits.shiftPixels),
      y: start.y + clamp(y + share * move.shiftY - start.y, limits.shiftPixels),
      rotation: this.withinAngle(turned(rotation, move, share)),
      defocus: shiftDefocus(start.defocus, clamp(offsetAngstrom + share * move.defocus, limits.defocusAngstrom)),
    };
  }

  private withinAngle(rotation: Rotation): Rotation {
    const { start, limits } = this;
    if (rotation === start.rotation || angleBetweenRad(rotation, start.rotation) <= limits.angleRad) return rotation;
    const [w, x, y, z] = toQuaternion(multiply(rotation, transpose(start.rotation)));
    const scale = ((w < 0 ? -1 : 1) * limits.angleRad) / (Math.hypot(x, y, z) || 1);
    return multiply(fromRotationVector([scale * x, scale * y, scale * z]), start.rotation);
  }
}
