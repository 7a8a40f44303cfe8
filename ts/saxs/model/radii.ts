/** The volume of solvent that each atom displaces: ours, or set, scaled or fitted by element. */
import { InputError } from '../../errors';
import type { Atoms } from '../../structure/atoms';
import { elementSymbol } from '../../structure/elements';
import { CARBON, HYDROGEN, NITROGEN, OXYGEN } from './elements';
import { uniqueVolumes } from './volumes';

/** A number for each element, by atomic number. */
export type ByElement = Record<number, number>;

export interface RadiusOptions {
  /** The occupancies, read with `rawOccupancies`, are radii in Å. Hydrogens that have to be placed keep ours. */
  readRadii?: boolean;
  /** One radius for all atoms of an element. */
  radiiAngstrom?: ByElement;
  /** Then multiplies an element's radii. */
  radiusScales?: ByElement;
}

/**
 * From the radius of an atom's own volume to that of the solvent it displaces, which includes the gaps between atoms.
 * The elements keep the proportions that DENSS gives them, and the total gives lysozyme the contrast that its partial
 * specific volume, 0.73 mL/g, implies.
 */
const GAP_SCALES: ByElement = { [HYDROGEN]: 1.23, [CARBON]: 1.146, [NITROGEN]: 1.02, [OXYGEN]: 0.96 };
export const MAX_RADIUS_ANGSTROM = 5;
export const MAX_RADIUS_SCALE = 3;

const ballVolume = (radius: number): number => (4 / 3) * Math.PI * radius ** 3;
export const ballRadius = (volume: number): number => Math.cbrt((3 * volume) / (4 * Math.PI));

export function checkRadii({ occupancies }: Atoms, { readRadii, radiiAngstrom, radiusScales }: RadiusOptions): void {
  const check = (values: Iterable<number>, what: string, most: number): void => {
    for (const value of values) {
      if (!(value >= 0 && value <= most)) throw new InputError(`${what} must be from 0 to ${most}, not ${value}.`);
    }
  };
  check(Object.values(radiiAngstrom ?? {}), 'A radius in Å', MAX_RADIUS_ANGSTROM);
  check(Object.values(radiusScales ?? {}), 'A scale of radii', MAX_RADIUS_SCALE);
  if (!readRadii) return;
  check(occupancies, 'A radius in the occupancy column', MAX_RADIUS_ANGSTROM);
  if (occupancies.every((radius) => radius <= 1)) {
    throw new InputError(
      'No occupancy is above 1, so that column holds occupancies, not radii. Leave out --read-radii.',
    );
  }
}

export function scaledVolumes({ atomicNumbers }: Atoms, volumes: Float64Array, scales: ByElement): Float64Array {
  return volumes.map((volume, atom) => volume * (scales[atomicNumbers[atom]] ?? 1) ** 3);
}

/** In Å³. `atoms` is `model` with its hydrogens. */
export function displacedVolumes(model: Atoms, atoms: Atoms, options: RadiusOptions): Float64Array {
  const { readRadii, radiiAngstrom = {}, radiusScales = {} } = options;
  const hydrogensArePlaced = atoms.positionsAngstrom.some((at, index) => at !== model.positionsAngstrom[index]);
  const volumes = scaledVolumes(atoms, uniqueVolumes(atoms), GAP_SCALES).map((own, atom) => {
    const element = atoms.atomicNumbers[atom];
    if (element in radiiAngstrom) return ballVolume(radiiAngstrom[element]);
    return readRadii && !(element === HYDROGEN && hydrogensArePlaced) ? ballVolume(atoms.occupancies[atom]) : own;
  });
  return scaledVolumes(atoms, volumes, radiusScales);
}

/** By the element's symbol. */
export function meanRadiiAngstrom({ atomicNumbers }: Atoms, radii: Float64Array): Record<string, number> {
  const elements = [...new Set(atomicNumbers)].sort((a, b) => a - b);
  return Object.fromEntries(
    elements.map((element) => {
      const own = radii.filter((_, atom) => atomicNumbers[atom] === element);
      return [elementSymbol(element), own.reduce((sum, radius) => sum + radius) / own.length];
    }),
  );
}
