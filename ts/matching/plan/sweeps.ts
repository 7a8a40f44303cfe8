/**
 * The template at psi + 180° is the one at psi with both axes reversed, and that of the opposite view is its mirror. Where
 * the grid holds such partners, one template correlated with flipped copies of the image serves two or four orientations.
 */
import { modulo } from '../../math/grid';
import type { SearchedOrientations, View } from './orientations';

export interface Flip {
  x: boolean;
  y: boolean;
}

/** Templates that meet the same flips of the image. */
export interface Sweep {
  flips: Flip[];
  templateCount: number;
  /** The orientation that a template stands for under each flip. The first is its own. */
  orientationsOf(template: number): number[];
}

const FLIPS: Flip[] = [
  { x: false, y: false },
  { x: true, y: true },
  { x: false, y: true },
  { x: true, y: false },
];

const angleKey = (angleRad: number): number => modulo(Math.round((angleRad / Math.PI) * 180e4), 360e4);
const viewKey = (thetaRad: number, phiRad: number): string => `${angleKey(thetaRad)} ${angleKey(phiRad)}`;

/** Every view of a family with every psi of a family; the lists in each hold one entry for each flip. */
function sweep(views: View[][], psis: number[][], flips: number): Sweep {
  return {
    flips: FLIPS.slice(0, flips),
    templateCount: views.length * psis.length,
    orientationsOf: (template) =>
      views[Math.floor(template / psis.length)].map(({ first }, flip) => first + psis[template % psis.length][flip]),
  };
}

/** Sweeps of at most `maxFlips` flips that cover each orientation once. */
export function sweepsOf({ count, views }: SearchedOrientations, maxFlips: number): Sweep[] {
  const psisRad = views?.[0].psisRad;
  if (!views || !psisRad || maxFlips < 2 || String(psisRad) !== String(views.at(-1)!.psisRad)) {
    return [{ flips: FLIPS.slice(0, 1), templateCount: count, orientationsOf: (template) => [template] }];
  }
  const psiAt = new Map(psisRad.map((psiRad, index) => [angleKey(psiRad), index]));
  const partners = psisRad.map((psiRad) =>
    [psiRad, psiRad + Math.PI, Math.PI - psiRad, -psiRad].map((angle) => psiAt.get(angleKey(angle)) ?? -1),
  );
  const lonePsis = partners.filter((four) => four.includes(-1));
  const sharedPsis = partners.filter((four) => !four.includes(-1) && four[0] < four[1]);

  const unmatched = new Map(
    views.filter((view) => view.turnedOver).map((view) => [viewKey(view.thetaRad, view.phiRad), view]),
  );
  const opposites = views.flatMap((view) => {
    const key = viewKey(view.thetaRad, Math.PI - view.phiRad);
    const opposite = maxFlips >= 4 && !view.turnedOver && unmatched.get(key);
    return opposite && unmatched.delete(key) ? [[view, view, opposite, opposite]] : [];
  });
  const paired = new Set(opposites.flat());
  return [
    sweep(opposites, sharedPsis, 4),
    sweep(
      views.filter((view) => !paired.has(view)).map((view) => [view, view]),
      sharedPsis,
      2,
    ),
    sweep(
      views.map((view) => [view]),
      lonePsis,
      1,
    ),
  ].filter(({ templateCount }) => templateCount > 0);
}
