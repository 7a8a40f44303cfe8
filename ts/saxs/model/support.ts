/** Maps that are 1 inside a molecule and 0 outside. */
import { InputError } from '../../errors';
import { emptyGrid, type Grid } from '../../math/grid';
import type { Atoms } from '../../structure/atoms';
import type { Box } from './box';
import { vanDerWaalsRadiusAngstrom } from './elements';
import { checkAtoms } from './molecule';
import { surfaceDots, WATER_RADIUS_ANGSTROM } from './surface';

export interface SupportOptions {
  /** `vdw` is the atoms' spheres, grown by the probe. `ses`, the default, is what a rolling probe cannot reach. */
  surface?: 'vdw' | 'ses';
  /** The probe's radius: 1.4 Å for `ses`, and 0 for `vdw`. */
  probeAngstrom?: number;
  /** Replaces van der Waals radii, by atomic number. */
  radiiAngstrom?: Record<number, number>;
}

const DOTS_PER_ATOM = 600;
/** A smaller probe would slip between the dots. */
const ROLLING_PROBE_ANGSTROM = [0.5, 5];

function fillSpheres(
  grid: Grid,
  box: Box,
  centres: Float64Array,
  radiusOf: (sphere: number) => number,
  value: number,
): void {
  const { size, pixelAngstrom, originAngstrom } = box;
  for (let sphere = 0; sphere < centres.length / 3; sphere++) {
    const [cx, cy, cz] = originAngstrom.map((start, axis) => (centres[3 * sphere + axis] - start) / pixelAngstrom);
    const radius = radiusOf(sphere) / pixelAngstrom;
    for (let z = Math.max(0, Math.ceil(cz - radius)); z <= Math.min(size[2] - 1, cz + radius); z++) {
      for (let y = Math.max(0, Math.ceil(cy - radius)); y <= Math.min(size[1] - 1, cy + radius); y++) {
        const reach = Math.sqrt(radius ** 2 - (z - cz) ** 2 - (y - cy) ** 2);
        const row = (z * size[1] + y) * size[0];
        const last = Math.min(size[0] - 1, cx + reach);
        for (let x = Math.max(0, Math.ceil(cx - reach)); x <= last; x++) grid.values[row + x] = value;
      }
    }
  }
}

/** The voxels of `box` that lie inside the model. */
export function modelSupport(atoms: Atoms, box: Box, options: SupportOptions = {}): Grid {
  checkAtoms(atoms);
  const {
    surface = 'ses',
    probeAngstrom = surface === 'ses' ? WATER_RADIUS_ANGSTROM : 0,
    radiiAngstrom = {},
  } = options;
  const [least, most] = ROLLING_PROBE_ANGSTROM;
  if (surface === 'ses' && !(probeAngstrom >= least && probeAngstrom <= most)) {
    throw new InputError(`A rolling probe must have a radius of ${least} to ${most} Å, not ${probeAngstrom}.`);
  }
  const radii = Float64Array.from(
    atoms.atomicNumbers,
    (element) => (radiiAngstrom[element] ?? vanDerWaalsRadiusAngstrom(element)) + probeAngstrom,
  );
  const grid = emptyGrid(box.size, box.pixelAngstrom);
  fillSpheres(grid, box, atoms.positionsAngstrom, (atom) => radii[atom], 1);
  if (surface === 'ses') {
    const probes = surfaceDots(atoms.positionsAngstrom, radii, DOTS_PER_ATOM).positionsAngstrom;
    fillSpheres(grid, box, probes, () => probeAngstrom, 0);
  }
  return grid;
}
