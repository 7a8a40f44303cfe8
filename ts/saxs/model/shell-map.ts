/** Takes the hydration shell from a map that the user gives. */
import type { Gaussians } from '../../compute/wasm/gridding';
import { InputError } from '../../errors';
import type { Grid } from '../../math/grid';
import { boundsOf } from '../../math/vector';
import type { Atoms } from '../../structure/atoms';
import type { Box } from './box';
import { WATER } from './fit';

/** A hydration shell's excess over the bulk, in e/Å³ and in the frame of the atoms. */
export type ShellMap = Grid & Box;

/** Voxels below this part of the largest are left out, so that the empty box around a shell costs nothing. */
const NEGLIGIBLE = 1e-4;
const MAX_SHELL_VOXELS = 8_000_000;
/** How far the shell's middle may lie from the model's, as a part of the model's extent. */
const MOST_OFFSET = 0.25;

/** The map as the shell, such that the default contrast leaves it as it is. */
export function mappedShellPart(atoms: Atoms, { values, size, pixelAngstrom, originAngstrom }: ShellMap): Gaussians {
  const least = NEGLIGIBLE * values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const count = values.reduce((sum, value) => sum + Number(Math.abs(value) > least), 0);
  if (count === 0 || count > MAX_SHELL_VOXELS) {
    throw new InputError(
      `The shell’s map has ${count} voxels that are not zero, where 1 to ${MAX_SHELL_VOXELS} are allowed.`,
    );
  }
  const positionsAngstrom = new Float64Array(3 * count);
  const weights = new Float64Array(count);
  let next = 0;
  values.forEach((value, voxel) => {
    if (!(Math.abs(value) > least)) return;
    const place = [voxel % size[0], Math.floor(voxel / size[0]) % size[1], Math.floor(voxel / size[0] / size[1])];
    place.forEach((index, axis) => (positionsAngstrom[3 * next + axis] = originAngstrom[axis] + index * pixelAngstrom));
    weights[next++] = (value * pixelAngstrom ** 3) / WATER.shellContrast;
  });

  const { low, high } = boundsOf(atoms.positionsAngstrom);
  const total = weights.reduce((sum, weight) => sum + Math.abs(weight), 0);
  const offsets = low.map(
    (start, axis) =>
      weights.reduce((sum, weight, at) => sum + Math.abs(weight) * positionsAngstrom[3 * at + axis], 0) / total -
      (start + high[axis]) / 2,
  );
  if (Math.hypot(...offsets) > pixelAngstrom + MOST_OFFSET * Math.max(...high.map((end, axis) => end - low[axis]))) {
    throw new InputError(
      `The shell’s map lies ${Math.hypot(...offsets).toFixed(0)} Å from the model. Both must be in one frame: is the model centred, and the map not?`,
    );
  }
  return { positionsAngstrom, termsPerAtom: 1, weights, bFactors: new Float64Array(count) };
}
