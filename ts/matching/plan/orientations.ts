/** The orientations of a search on a fixed grid: SMAP's own, or those of a list. */
import { range } from 'd3-array';
import { InputError } from '../../errors';
import { modulo } from '../../math/grid';
import { fromEuler, RAD_PER_DEGREE, toEuler, type Rotation } from '../../math/rotation';
import { SEARCH_LIMITS } from './limits';
import type { Orientations } from '../result';
import type { AngleLimits, OrientationGrid, OrientationList, SearchSettings } from '../settings';
import { inAsymmetricUnit, pointGroup } from '../template/symmetry';

/** A direction of view on SMAP's grid. */
export interface View {
  phiRad: number;
  thetaRad: number;
  /** Whether it belongs to the grid's second half, where each R is replaced by R·Rx(180°). */
  turnedOver: boolean;
  /** Its in-plane angles. */
  psisRad: number[];
  /** The index of its orientation with the first of them. */
  first: number;
}

export interface SearchedOrientations extends Orientations {
  /** The typical angle between neighbours. */
  stepRad: number;
  /** For a grid. */
  views?: View[];
}

/** The volume of all rotations, in rad³. */
export const ALL_ROTATIONS = 8 * Math.PI ** 2;
const LAST_PSI_RAD = 358 * RAD_PER_DEGREE;
const TOLERANCE_RAD = 1e-7;

export function withinLimits(angleRad: number, limits: [number, number] | undefined): boolean {
  if (!limits || limits[1] - limits[0] >= 2 * Math.PI - TOLERANCE_RAD) return true;
  return (
    modulo(angleRad - limits[0] + TOLERANCE_RAD, 2 * Math.PI) <=
    modulo(limits[1] - limits[0], 2 * Math.PI) + 2 * TOLERANCE_RAD
  );
}

function rotationOf({ phiRad, thetaRad, turnedOver }: Omit<View, 'psisRad' | 'first'>, psiRad: number): Rotation {
  const rotation = fromEuler({ phiRad, thetaRad, psiRad });
  return turnedOver ? rotation.map((entry, index) => (index % 3 ? -entry : entry)) : rotation;
}

function gridOrientations(grid: OrientationGrid, limits: AngleLimits, group: Rotation[]): SearchedOrientations {
  const { stepRad, psiStepRad } = grid;
  const estimate = ALL_ROTATIONS / (stepRad ** 2 * psiStepRad);
  if (estimate > SEARCH_LIMITS.orientations) {
    throw new InputError(
      `These angular steps give ${estimate.toPrecision(2)} orientations; the limit is ${SEARCH_LIMITS.orientations}. Take larger steps.`,
    );
  }
  const views: View[] = [];
  let count = 0;
  for (const turnedOver of [false, true]) {
    // Turning over takes the Euler angles to −phi, 180° − theta, psi + 180°.
    const psisRad = range(Math.floor(LAST_PSI_RAD / psiStepRad + TOLERANCE_RAD) + 1)
      .map((step) => step * psiStepRad)
      .filter((psiRad) => withinLimits(turnedOver ? psiRad + Math.PI : psiRad, limits.psiRad));
    const thetaSteps = Math.max(1, Math.round(Math.PI / 2 / stepRad + TOLERANCE_RAD));
    for (const thetaRad of range(thetaSteps + 1).map((step) => (step * Math.PI) / 2 / thetaSteps)) {
      if (psisRad.length === 0 || !withinLimits(turnedOver ? Math.PI - thetaRad : thetaRad, limits.thetaRad)) continue;
      const phiSteps = Math.max(1, Math.round((2 * Math.PI * Math.sin(thetaRad)) / stepRad + TOLERANCE_RAD));
      for (const phiRad of range(phiSteps + 1).map((step) => (2 * Math.PI * step) / phiSteps)) {
        const view = { phiRad, thetaRad, turnedOver, psisRad, first: count };
        if (thetaRad > 0 && !withinLimits(turnedOver ? -phiRad : phiRad, limits.phiRad)) continue;
        // With a quarter step to spare, a view on the unit's border has about as near a neighbour as any other.
        if (!inAsymmetricUnit(rotationOf(view, 0), group, stepRad / 4)) continue;
        views.push(view);
        count += psisRad.length;
      }
    }
  }
  const at = (index: number): Rotation => {
    let low = 0;
    let high = views.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (views[middle].first <= index) low = middle;
      else high = middle - 1;
    }
    return rotationOf(views[low], views[low].psisRad[index - views[low].first]);
  };
  return { count, at, views, stepRad: Math.cbrt(stepRad ** 2 * psiStepRad) };
}

function listedOrientations(
  { matrices }: OrientationList,
  limits: AngleLimits,
  group: Rotation[],
): SearchedOrientations {
  const listed = (index: number): Rotation => Array.from(matrices.subarray(9 * index, 9 * index + 9));
  const count = matrices.length / 9;
  const stepRad = Math.cbrt(ALL_ROTATIONS / count);
  if (group.length === 1 && !Object.values(limits).some(Boolean)) return { count, at: listed, stepRad };
  const kept = Uint32Array.from({ length: count }, (_, index) => index).filter((index) => {
    const angles = toEuler(listed(index));
    const allowed = (['phiRad', 'thetaRad', 'psiRad'] as const).every((angle) =>
      withinLimits(angles[angle], limits[angle]),
    );
    return allowed && inAsymmetricUnit(listed(index), group, stepRad / 4);
  });
  return { count: kept.length, at: (index) => listed(kept[index]), stepRad };
}

/** The grid or the list, less what lies outside the limits on the angles or, without limits, the asymmetric unit. */
export function orientationsOf({
  orientations,
  angleLimits,
  symmetry,
}: Pick<SearchSettings, 'orientations' | 'angleLimits' | 'symmetry'>): SearchedOrientations {
  // Limits are the user's own choice of unit, which need not meet the standard one.
  const group = pointGroup(Object.values(angleLimits).some(Boolean) ? 'C1' : symmetry);
  const found =
    'matrices' in orientations
      ? listedOrientations(orientations, angleLimits, group)
      : gridOrientations(orientations, angleLimits, group);
  if (found.count === 0)
    throw new InputError(
      `No orientation lies within ${group.length > 1 ? `the asymmetric unit of ${symmetry}` : 'the limits on the angles'}. Search more orientations.`,
    );
  return found;
}
