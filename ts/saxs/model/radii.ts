/** The volume of solvent that each atom displaces: ours, or set, scaled or fitted by element. */
import { InputError } from '../../errors';
import type { Atoms } from '../../structure/atoms';
import { elementSymbol } from '../../structure/elements';
import { HYDROGEN } from './elements';
import { ballVolume, packingVolumes } from './packing';
import { uniqueVolumes } from './volumes';

/** A number for each element, by atomic number. */
export type ByElement = Record<number, number>;

export interface RadiusOptions {
  /** Shares the displaced volume out by each atom's own part of the van der Waals volume, not by its kind of group. */
  recalculateVolumes?: boolean;
  /** The occupancies, read with `rawOccupancies`, are radii in Å. Hydrogens that have to be placed keep ours. */
  readRadii?: boolean;
  /** One radius for all atoms of an element. */
  radiiAngstrom?: ByElement;
  /** Then multiplies an element's radii. */
  radiusScales?: ByElement;
}

export const MAX_RADIUS_ANGSTROM = 5;
export const MAX_RADIUS_SCALE = 3;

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
    throw new InputError('No occupancy is above 1, so that column holds occupancies, not radii to read.');
  }
}

export function scaledVolumes({ atomicNumbers }: Atoms, volumes: Float64Array, scales: ByElement): Float64Array {
  return volumes.map((volume, atom) => volume * (scales[atomicNumbers[atom]] ?? 1) ** 3);
}

/** The atoms' own volumes, grown alike to fill the gaps between them. */
function recalculatedVolumes(atoms: Atoms): Float64Array {
  const total = (volumes: Float64Array): number => volumes.reduce((sum, volume) => sum + volume);
  const own = uniqueVolumes(atoms);
  const growth = total(packingVolumes(atoms)) / total(own);
  return own.map((volume) => growth * volume);
}

/** In Å³. `atoms` is `model` with its hydrogens. */
export function displacedVolumes(model: Atoms, atoms: Atoms, options: RadiusOptions): Float64Array {
  const { readRadii, radiiAngstrom = {}, radiusScales = {} } = options;
  const hydrogensArePlaced = atoms.positionsAngstrom.some((at, index) => at !== model.positionsAngstrom[index]);
  const usual = options.recalculateVolumes ? recalculatedVolumes(atoms) : packingVolumes(atoms);
  const volumes = usual.map((own, atom) => {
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

/** To the two decimals of a PDB file. Each rounding is carried to the next atom, so that the total volume is kept. */
export function roundedRadii(radiiAngstrom: Float64Array): Float32Array {
  let carried = 0;
  return Float32Array.from(radiiAngstrom, (radius) => {
    const volume = Math.max(0, ballVolume(radius) + carried);
    const rounded = Math.round(100 * ballRadius(volume)) / 100;
    carried = volume - ballVolume(rounded);
    return rounded;
  });
}
