/** The limits of maps and of their settings, and the errors for what passes them. */
import { InputError } from '../../../errors';
import type { Grid } from '../../../math/grid';

/** A map's size and voxel. Its centre is voxel floor(n/2). */
export type GridShape = Pick<Grid, 'size' | 'pixelAngstrom'>;

/** The most voxels in a map that the density tools take or make: 384³. */
export const MAX_MAP_VOXELS = 384 ** 3;
const MAX_STACK_VOXELS = 4e8;
const MIN_EDGE = 4;
const MAX_EDGE = 4096;

export function within(name: string, value: number, low: number, high: number): number {
  if (value >= low && value <= high) return value;
  throw new InputError(`${name} is ${value}, but must be from ${low} to ${high}.`);
}

export function wholeWithin(name: string, value: number, low: number, high: number): number {
  if (Number.isInteger(within(name, value, low, high))) return value;
  throw new InputError(`${name} is ${value}, but must be a whole number.`);
}

export function checkStackSize(count: number, voxelsEach: number): void {
  if (count * voxelsEach <= MAX_STACK_VOXELS) return;
  throw new InputError(`${count} maps of ${voxelsEach} voxels are over the limit of 400 million voxels in all.`);
}

export function describeBox({ size, pixelAngstrom }: GridShape): string {
  return `${size.join(' × ')} voxels of ${Number(pixelAngstrom.toPrecision(5))} Å`;
}

export function checkBox(box: GridShape, file?: string): void {
  const { size, pixelAngstrom } = box;
  if (!(pixelAngstrom > 0 && pixelAngstrom < Infinity)) {
    throw new InputError('the map gives no voxel size.', { file });
  }
  if (!size.every((edge) => Number.isInteger(edge) && edge >= MIN_EDGE)) {
    throw new InputError(`a volume needs ${MIN_EDGE} or more voxels along each axis, not ${size.join(' × ')}.`, {
      file,
    });
  }
  if (size[0] * size[1] * size[2] > MAX_MAP_VOXELS || Math.max(...size) > MAX_EDGE) {
    throw new InputError(`${describeBox(box)} is over the limit of 384³. Use a coarser voxel or a smaller box.`, {
      file,
    });
  }
}

/** Refuses what is not a volume of finite numbers with something in it. */
export function checkMap(map: Grid, file?: string): void {
  checkBox(map, file);
  const { size, values } = map;
  if (values.length !== size[0] * size[1] * size[2]) {
    throw new InputError(`a map of ${size.join(' × ')} voxels cannot have ${values.length} values.`, { file });
  }
  let varies = false;
  for (let index = 0; index < values.length; index++) {
    if (!Number.isFinite(values[index]))
      throw new InputError('the map holds values that are NaN or infinite.', { file });
    varies ||= values[index] !== values[0];
  }
  if (!varies) throw new InputError(`the map is empty: every voxel is ${values[0]}.`, { file });
}

/** Voxel sizes that differ by a header's rounding count as equal. */
export function isSameBox(a: GridShape, b: GridShape): boolean {
  return a.size.every((edge, axis) => edge === b.size[axis]) && Math.abs(a.pixelAngstrom / b.pixelAngstrom - 1) < 1e-4;
}

export function checkSameBox(map: GridShape, first: GridShape, file?: string): void {
  if (isSameBox(map, first)) return;
  throw new InputError(
    `the maps must share one grid, but have ${describeBox(map)} and ${describeBox(first)}. Align them first.`,
    { file },
  );
}
