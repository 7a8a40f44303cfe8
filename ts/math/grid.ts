// Images and volumes as plain arrays, and how to cut and pad them.

export type Vector3 = [x: number, y: number, z: number];

/** An image, a stack or a volume. x runs fastest; an image has a z size of 1. */
export interface Grid {
  size: Vector3;
  pixelAngstrom: number;
  values: Float32Array;
}

export function emptyGrid(size: Vector3, pixelAngstrom: number): Grid {
  return { size, pixelAngstrom, values: new Float32Array(size[0] * size[1] * size[2]) };
}

/** The block of `size` whose first voxel is `corner` of `grid`. What lies outside the grid is `fill`. */
export function cutBlock(grid: Grid, corner: Vector3, size: Vector3, fill = 0): Grid {
  const block = emptyGrid(size, grid.pixelAngstrom);
  if (fill !== 0) block.values.fill(fill);
  const first = corner.map((start) => Math.max(0, start));
  const end = corner.map((start, axis) => Math.min(grid.size[axis], start + size[axis]));
  if (end[0] <= first[0]) return block;
  for (let z = first[2]; z < end[2]; z++) {
    for (let y = first[1]; y < end[1]; y++) {
      const row = (z * grid.size[1] + y) * grid.size[0];
      const target = ((z - corner[2]) * size[1] + y - corner[1]) * size[0] + first[0] - corner[0];
      block.values.set(grid.values.subarray(row + first[0], row + end[0]), target);
    }
  }
  return block;
}

/** Crops or pads so that voxel floor(n/2) stays the centre. */
export function resizeAboutCentre(grid: Grid, size: Vector3, fill = 0): Grid {
  const corner = size.map((edge, axis) => (grid.size[axis] >> 1) - (edge >> 1)) as Vector3;
  return cutBlock(grid, corner, size, fill);
}

/** The signed frequency, in cycles per box, of bin `index` of a transform of `length` points. */
export function signedFrequency(index: number, length: number): number {
  return 2 * index < length ? index : index - length;
}

export function modulo(value: number, period: number): number {
  return ((value % period) + period) % period;
}
