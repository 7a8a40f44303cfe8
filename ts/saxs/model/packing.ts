/** The volume of solvent that each atom displaces, from the room that its group takes up inside proteins. */
import type { Atoms } from '../../structure/atoms';
import { elementSymbol } from '../../structure/elements';
import { findBonds } from './bonds';
import { HYDROGEN, vanDerWaalsRadiusAngstrom } from './elements';
import { countHydrogens } from './hydrogen-counts';
import { heavyAtoms } from './molecule';

/**
 * In Å³, with the group's hydrogens. A key is the element, the number of atoms bonded to it, and how many of those are
 * hydrogens. The values are the mean Voronoi volumes of Tsai, Taylor, Chothia and Gerstein (1999), and estimates for
 * the three groups that only nucleic acids have (N2H0, O2H0 and P4H0). O2H2 is a molecule of water.
 */
// prettier-ignore
const GROUP_VOLUMES: Record<string, number> = {
  C3H0: 9.7, C3H1: 21.3, C4H1: 13.8, C4H2: 24.3, C4H3: 36.7,
  N2H0: 15.5, N3H0: 8.7, N3H1: 14.4, N3H2: 22.7, N4H3: 21.4,
  O1H0: 15.9, O2H0: 13, O2H1: 18, O2H2: 29.9,
  P4H0: 11.9, S2H0: 29.2, S2H1: 36.7,
};
/** The part of its group's volume that lies on each hydrogen (Fraser, MacRae and Suzuki 1978). */
const HYDROGEN_VOLUME = 5.15;
/** Any other atom displaces its van der Waals sphere, less this share for each bond. It gives C3H0 its volume. */
const SHARE_LOST_TO_A_BOND = 0.18;
const MOST_BONDS = 4;

export const ballVolume = (radius: number): number => (4 / 3) * Math.PI * radius ** 3;

/** In Å³, for a model that has its hydrogens. */
export function packingVolumes(atoms: Atoms): Float64Array {
  const heavy = heavyAtoms(atoms);
  const bonds = findBonds(heavy);
  const hydrogens = countHydrogens(heavy, bonds);
  const heavyVolumes = Array.from(heavy.atomicNumbers, (element, atom) => {
    const partners = bonds[atom].length;
    const group = GROUP_VOLUMES[`${elementSymbol(element)}${partners + hydrogens[atom]}H${hydrogens[atom]}`];
    if (group) return group - hydrogens[atom] * HYDROGEN_VOLUME;
    return ballVolume(vanDerWaalsRadiusAngstrom(element)) * (1 - SHARE_LOST_TO_A_BOND * Math.min(MOST_BONDS, partners));
  });
  let next = 0;
  return Float64Array.from(atoms.atomicNumbers, (element) =>
    element === HYDROGEN ? HYDROGEN_VOLUME : heavyVolumes[next++],
  );
}
