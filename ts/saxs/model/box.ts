/** Chooses the grid for the maps of a model. */
import { InputError } from '../../errors';
import type { Vector3 } from '../../math/grid';
import { boundsOf } from '../../math/vector';
import type { Atoms } from '../../structure/atoms';
import { longestDistanceAngstrom } from './molecule';

/** Where a map's voxels lie, in the frame of the atoms. */
export interface Box {
  size: Vector3;
  pixelAngstrom: number;
  /** The place of the first voxel. */
  originAngstrom: Vector3;
}

/** Any two fix the third. */
export interface BoxOptions {
  /** Three times the longest distance by default. */
  sideAngstrom?: number;
  /** 1 Å by default, or more where that would take over 256 voxels an edge. */
  voxelAngstrom?: number;
  /** Voxels along an edge. */
  edge?: number;
}

const LARGEST_DEFAULT_EDGE = 256;
const MAX_EDGE = 512;
const SMALLEST_DEFAULT_SIDE_ANGSTROM = 24;

/** A cube with an even edge. Its middle voxel is the origin if the atoms fit in that way, and otherwise their middle. */
export function boxAround(atoms: Atoms, options: BoxOptions = {}): Box {
  const { voxelAngstrom, edge: givenEdge } = options;
  const even = (count: number): number => 2 * Math.ceil(count / 2 - 1e-9);
  const side =
    options.sideAngstrom ??
    (givenEdge && voxelAngstrom
      ? even(givenEdge) * voxelAngstrom
      : Math.max(SMALLEST_DEFAULT_SIDE_ANGSTROM, 3 * longestDistanceAngstrom(atoms)));
  const edge = even(givenEdge ?? (voxelAngstrom ? side / voxelAngstrom : Math.min(LARGEST_DEFAULT_EDGE, side)));
  if (!(edge >= 2 && edge <= MAX_EDGE && side > 0)) {
    throw new InputError(
      `The map would have ${edge} voxels an edge, where 2 to ${MAX_EDGE} are allowed. Change the voxel or the side.`,
    );
  }
  const pixelAngstrom = voxelAngstrom && !givenEdge ? voxelAngstrom : side / edge;
  const half = (edge * pixelAngstrom) / 2;
  const { low, high } = boundsOf(atoms.positionsAngstrom);
  const span = Math.max(...high.map((end, axis) => end - low[axis]));
  if (span > 2 * half) {
    throw new InputError(
      `The model spans ${span.toFixed(0)} Å, and does not fit in a box of ${(2 * half).toFixed(0)} Å.`,
    );
  }
  const isAboutOrigin = Math.max(...high, ...low.map((start) => -start)) < (half + span / 2) / 2;
  const originAngstrom = low.map((start, axis) => (isAboutOrigin ? 0 : (start + high[axis]) / 2) - half) as Vector3;
  return { size: [edge, edge, edge], pixelAngstrom, originAngstrom };
}

export function fitsIn(atoms: Atoms, { size, pixelAngstrom, originAngstrom }: Box): boolean {
  const { low, high } = boundsOf(atoms.positionsAngstrom);
  return originAngstrom.every((start, axis) => low[axis] >= start && high[axis] <= start + size[axis] * pixelAngstrom);
}
