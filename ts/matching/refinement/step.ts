/** The Gauss-Newton step from a pose to the top of its peak, which narrowing and refinement both take. */
import type { PoseAxes, ScoreShape } from '../../compute/wasm/pose-fit';
import { fromRotationVector, multiply, type Rotation } from '../../math/rotation';

export interface Step {
  move: PoseAxes;
  /** The score at the top, if the template changed linearly on the way. It is seldom too high. */
  predictedScore: number;
  /** The same if the peak were a Gaussian. It is seldom too low. */
  hopedScore: number;
}

/** Which parts of a pose may change. */
export interface FreeParts {
  turn: boolean;
  shift: boolean;
  defocus: boolean;
}

const ALL_FREE: FreeParts = { turn: true, shift: true, defocus: true };
/** A peak is never taken as wider than this, so that a round particle does not spin. */
const WIDEST = { turnRad: 0.5, shiftPixels: 20, defocusAngstrom: 5000 };
/** Slopes tell nothing of what lies further off than this many widths of a peak. */
const LONGEST_STEP_WIDTHS = 1.2;

/** The SD, along each axis, of a Gaussian with the curvature of the peak. */
export function widthsOf({ turnCurvature, shiftCurvature, defocusCurvature }: ScoreShape): PoseAxes {
  const width = (curvature: number, widest: number): number => Math.max(curvature, widest ** -2) ** -0.5;
  return {
    turnX: width(turnCurvature.xx, WIDEST.turnRad),
    turnY: width(turnCurvature.yy, WIDEST.turnRad),
    turnZ: width(turnCurvature.zz, WIDEST.turnRad),
    shiftX: width(shiftCurvature, WIDEST.shiftPixels),
    shiftY: width(shiftCurvature, WIDEST.shiftPixels),
    defocus: width(defocusCurvature, WIDEST.defocusAngstrom),
  };
}

export function stepFrom(shape: ScoreShape, free = ALL_FREE): Step {
  const { score, slopes, turnCurvature } = shape;
  const { xy, xz, yz } = turnCurvature;
  const xx = turnCurvature.xx + WIDEST.turnRad ** -2;
  const yy = turnCurvature.yy + WIDEST.turnRad ** -2;
  const zz = turnCurvature.zz + WIDEST.turnRad ** -2;
  // The inverse of the turns' curvature, by cofactors.
  const cxx = yy * zz - yz * yz;
  const cxy = xz * yz - xy * zz;
  const cxz = xy * yz - xz * yy;
  const cyy = xx * zz - xz * xz;
  const cyz = xy * xz - xx * yz;
  const czz = xx * yy - xy * xy;
  const perTurn = free.turn ? 1 / (xx * cxx + xy * cxy + xz * cxz) : 0;
  const perShift = free.shift ? 1 / (shape.shiftCurvature + WIDEST.shiftPixels ** -2) : 0;
  const perDefocus = free.defocus ? 1 / (shape.defocusCurvature + WIDEST.defocusAngstrom ** -2) : 0;
  const turnX = perTurn * (cxx * slopes.turnX + cxy * slopes.turnY + cxz * slopes.turnZ);
  const turnY = perTurn * (cxy * slopes.turnX + cyy * slopes.turnY + cyz * slopes.turnZ);
  const turnZ = perTurn * (cxz * slopes.turnX + cyz * slopes.turnY + czz * slopes.turnZ);
  const gainInSquare =
    turnX * slopes.turnX +
    turnY * slopes.turnY +
    turnZ * slopes.turnZ +
    perShift * (slopes.shiftX ** 2 + slopes.shiftY ** 2) +
    perDefocus * slopes.defocus ** 2;
  const scale = 1 / Math.max(score, Math.sqrt(gainInSquare) / LONGEST_STEP_WIDTHS, 1e-9);
  const positive = Math.max(0, score);
  const predictedScore = Math.sqrt(positive ** 2 + gainInSquare);
  return {
    move: {
      turnX: scale * turnX,
      turnY: scale * turnY,
      turnZ: scale * turnZ,
      shiftX: scale * perShift * slopes.shiftX,
      shiftY: scale * perShift * slopes.shiftY,
      defocus: scale * perDefocus * slopes.defocus,
    },
    predictedScore,
    hopedScore: Math.max(predictedScore, positive * Math.exp((gainInSquare * scale * scale) / 2)),
  };
}

export function turned(rotation: Rotation, { turnX, turnY, turnZ }: PoseAxes, share = 1): Rotation {
  if (turnX === 0 && turnY === 0 && turnZ === 0) return rotation;
  return multiply(fromRotationVector([share * turnX, share * turnY, share * turnZ]), rotation);
}
