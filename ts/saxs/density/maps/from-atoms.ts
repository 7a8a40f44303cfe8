import { addGaussians } from '../../../compute/wasm/gridding';
import { InputError } from '../../../errors';
import { emptyGrid, type Grid, type Vector3 } from '../../../math/grid';
import { centreOfMass, type Atoms } from '../../../structure/atoms';
import { checkBox, describeBox, within, type GridShape } from './checks';

/** A narrower Gaussian would alias. */
const LEAST_SIGMA_VOXELS = 0.5;

/**
 * A model's electrons as Gaussians of SD `sigmaAngstrom` (one voxel by default): a reference to align densities to.
 * The centre of the box lies at `centreAngstrom` of the model, its centre of mass.
 */
export function mapOfAtoms(
  atoms: Atoms,
  box: GridShape,
  sigmaAngstrom = box.pixelAngstrom,
): { map: Grid; centreAngstrom: Vector3 } {
  checkBox(box);
  const { size, pixelAngstrom } = box;
  const sideAngstrom = Math.min(...size) * pixelAngstrom;
  const sigma = Math.max(
    within('The blur, in Å,', sigmaAngstrom, 0, Math.round(sideAngstrom / 6)),
    LEAST_SIGMA_VOXELS * pixelAngstrom,
  );
  const centreAngstrom = centreOfMass(atoms);
  const positionsAngstrom = atoms.positionsAngstrom.map(
    (at, index) => at - centreAngstrom[index % 3] + (size[index % 3] >> 1) * pixelAngstrom,
  );
  if (positionsAngstrom.some((at, index) => at < 0 || at > size[index % 3] * pixelAngstrom)) {
    throw new InputError(
      `The model does not fit in the map’s box of ${describeBox(box)}. Check that they belong together.`,
    );
  }
  const map = emptyGrid([...size], pixelAngstrom);
  addGaussians(map, {
    positionsAngstrom,
    termsPerAtom: 1,
    weights: atoms.occupancies.map((occupancy, atom) => occupancy * atoms.atomicNumbers[atom]),
    bFactors: new Float64Array(atoms.count).fill(8 * (Math.PI * sigma) ** 2),
  });
  return { map, centreAngstrom };
}
