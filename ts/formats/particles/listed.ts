import { fromEuler, RAD_PER_DEGREE, type Rotation } from '../../math/rotation';
import type { Imaging, StatedDefocus } from '../imaging';

/** A row of a particle list. It lies at `pixels` plus `offsetAngstrom`, since the formats mix the two units. */
export interface ListedParticle extends Imaging {
  rotation: Rotation;
  /** In the micrograph, from 0. Undefined in a list of a stack, where the offset is from the centre of the box. */
  pixels?: [x: number, y: number];
  offsetAngstrom: [x: number, y: number];
  /** In the stack, from 0. */
  section?: number;
  micrograph?: string;
  model?: string;
  score?: number;
  /** Why the search that found it did not take it for the model. */
  rejected?: string;
}

export function rotationOfDegrees(phi: number, theta: number, psi: number): Rotation {
  return fromEuler({ phiRad: phi * RAD_PER_DEGREE, thetaRad: theta * RAD_PER_DEGREE, psiRad: psi * RAD_PER_DEGREE });
}

export function defocusOfDegrees(firstAngstrom: number, secondAngstrom: number, angle: number): StatedDefocus {
  return { firstAngstrom, secondAngstrom, angleRad: angle * RAD_PER_DEGREE };
}
