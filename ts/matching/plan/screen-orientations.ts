/**
 * The orientations of a cascade's screen. Views lie on a spiral, which covers the sphere more evenly than rings of Euler
 * angles do. Turning or mirroring a square tile is exact, so one template serves eight orientations: four values of psi
 * a quarter turn apart, and the same of the opposite view.
 */
import { range } from 'd3-array';
import { InputError } from '../../errors';
import { fromEuler, type Rotation } from '../../math/rotation';
import type { Orientations } from '../result';
import type { OrientationGrid, SearchSettings } from '../settings';
import { inAsymmetricUnit, inFirstPatch, pointGroup } from '../template/symmetry';
import { SEARCH_LIMITS } from './limits';
import { ALL_ROTATIONS, withinLimits } from './orientations';

/** A symmetry of the square, as the matrix that takes a tile's x and y to the image's. */
export type SquareSymmetry = readonly [xx: number, xy: number, yx: number, yy: number];

// prettier-ignore
const SQUARE_SYMMETRIES: readonly SquareSymmetry[] = [
  [1, 0, 0, 1], [0, -1, 1, 0], [-1, 0, 0, -1], [0, 1, -1, 0],
  [1, 0, 0, -1], [0, 1, 1, 0], [-1, 0, 0, 1], [0, -1, -1, 0],
];
const GOLDEN_ANGLE_RAD = Math.PI * (3 - Math.sqrt(5));

/** Orientation i is template floor(i / symmetries) under symmetry i mod that number. */
export interface ScreenOrientations extends Orientations {
  templateCount: number;
  symmetries: readonly SquareSymmetry[];
  templateAt(template: number): Rotation;
}

type Restrictions = Pick<SearchSettings, 'symmetry' | 'angleLimits'>;

const isLimited = ({ angleLimits }: Restrictions): boolean => Object.values(angleLimits).some(Boolean);

/** The volume of the rotations that a search must cover, in rad³. Limits on the angles take the place of the symmetry. */
export function searchedVolume(restrictions: Restrictions): number {
  if (!isLimited(restrictions)) return ALL_ROTATIONS / pointGroup(restrictions.symmetry).length;
  const { phiRad, thetaRad = [0, Math.PI], psiRad } = restrictions.angleLimits;
  const span = (limits?: [number, number]): number =>
    limits ? Math.min(2 * Math.PI, limits[1] - limits[0] + (limits[1] < limits[0] ? 2 * Math.PI : 0)) : 2 * Math.PI;
  return Math.max(1e-6, span(phiRad) * span(psiRad) * (Math.cos(thetaRad[0]) - Math.cos(thetaRad[1])));
}

/** The step in psi divides a quarter turn. */
export function screenOrientations(
  { stepRad, psiStepRad }: OrientationGrid,
  restrictions: Restrictions,
): ScreenOrientations {
  if (ALL_ROTATIONS / (stepRad ** 2 * psiStepRad) > SEARCH_LIMITS.orientations) {
    throw new InputError(
      `This particle needs over ${SEARCH_LIMITS.orientations} orientations, which is the limit. Search for a part of it.`,
    );
  }
  const symmetries = isLimited(restrictions) ? SQUARE_SYMMETRIES.slice(0, 1) : SQUARE_SYMMETRIES;
  const group = pointGroup(restrictions.symmetry);
  const { phiRad: phiLimits, thetaRad: thetaLimits, psiRad: psiLimits } = restrictions.angleLimits;
  // A limit is widened by half a step, so that a narrow range still holds the grid's nearest points.
  const near = (angleRad: number, limits: [number, number] | undefined, step: number): boolean =>
    [-step / 2, 0, step / 2].some((offset) => withinLimits(angleRad + offset, limits)) ||
    limits!.some((limit) => withinLimits(limit, [angleRad - step / 2, angleRad + step / 2]));
  const psisRad = range(Math.round((isLimited(restrictions) ? 2 : 0.5) * (Math.PI / psiStepRad)))
    .map((step) => step * psiStepRad)
    .filter((psiRad) => near(psiRad, psiLimits, psiStepRad));
  const viewCount = Math.ceil((4 * Math.PI) / stepRad ** 2);
  const views = range(viewCount)
    .map((view) => ({ phiRad: view * GOLDEN_ANGLE_RAD, thetaRad: Math.acos(1 - (2 * view + 1) / viewCount) }))
    .filter(({ phiRad, thetaRad }) => {
      if (isLimited(restrictions))
        return (
          near(thetaRad, thetaLimits, stepRad) &&
          near(phiRad, phiLimits, Math.min(Math.PI, stepRad / Math.sin(thetaRad)))
        );
      const rotation = fromEuler({ phiRad, thetaRad, psiRad: 0 });
      return inFirstPatch(rotation) && inAsymmetricUnit(rotation, group, stepRad / 4);
    });
  if (views.length === 0) throw new InputError('No orientation lies within the limits on the angles. Widen them.');

  const templateAt = (template: number): Rotation => {
    const { phiRad, thetaRad } = views[Math.floor(template / psisRad.length)];
    return fromEuler({ phiRad, thetaRad, psiRad: psisRad[template % psisRad.length] });
  };
  const at = (index: number): Rotation => {
    const r = templateAt(Math.floor(index / symmetries.length));
    const [xx, xy, yx, yy] = symmetries[index % symmetries.length];
    const hand = xx * yy - xy * yx;
    // prettier-ignore
    return [
      xx * r[0] + xy * r[3], xx * r[1] + xy * r[4], xx * r[2] + xy * r[5],
      yx * r[0] + yy * r[3], yx * r[1] + yy * r[4], yx * r[2] + yy * r[5],
      hand * r[6], hand * r[7], hand * r[8],
    ];
  };
  const templateCount = views.length * psisRad.length;
  return { count: templateCount * symmetries.length, at, templateCount, symmetries, templateAt };
}
