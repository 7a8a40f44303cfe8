/** Finds near points quickly, by sorting them into cubic cells. */
import { InputError } from '../../errors';
import { boundsOf } from '../../math/vector';

/** Beyond this many cells an axis wraps round, so memory does not grow with the model's extent. */
const MAX_CELLS = 128;
/** Several times the atoms in a cubic ångström of any matter. */
const MAX_ATOMS_PER_CUBIC_ANGSTROM = 0.6;

/** Returns a function that lists the other points within `reachAngstrom` of one of them. */
export function neighbourFinder(points: Float64Array, reachAngstrom: number): (point: number) => number[] {
  const { low, high } = boundsOf(points);
  const cells = low.map((start, axis) => Math.min(MAX_CELLS, Math.floor((high[axis] - start) / reachAngstrom) + 3));
  const [nx, ny, nz] = cells;
  const cellOf = points.map((at, index) => Math.floor((at - low[index % 3]) / reachAngstrom) % cells[index % 3]);
  const firstIn = new Int32Array(nx * ny * nz).fill(-1);
  const next = new Int32Array(points.length / 3);
  for (let point = 0; point < next.length; point++) {
    const cell = (cellOf[3 * point + 2] * ny + cellOf[3 * point + 1]) * nx + cellOf[3 * point];
    next[point] = firstIn[cell];
    firstIn[cell] = point;
  }
  const mostNeighbours = 20 + MAX_ATOMS_PER_CUBIC_ANGSTROM * (4 / 3) * Math.PI * reachAngstrom ** 3;

  return (point) => {
    const found: number[] = [];
    const at = 3 * point;
    for (let z = cellOf[at + 2] - 1; z <= cellOf[at + 2] + 1; z++) {
      for (let y = cellOf[at + 1] - 1; y <= cellOf[at + 1] + 1; y++) {
        for (let x = cellOf[at] - 1; x <= cellOf[at] + 1; x++) {
          const cell = (((z + nz) % nz) * ny + ((y + ny) % ny)) * nx + ((x + nx) % nx);
          for (let other = firstIn[cell]; other >= 0; other = next[other]) {
            if (other !== point && squaredDistance(points, point, other) < reachAngstrom ** 2) found.push(other);
          }
        }
      }
    }
    if (found.length <= mostNeighbours) return found;
    throw new InputError(
      `Atoms lie on top of each other: atom ${point + 1} has ${found.length} others within ${reachAngstrom.toFixed(1)} Å. ` +
        'The model must be one structure, with its coordinates in Å.',
    );
  };
}

export function squaredDistance(points: Float64Array, a: number, b: number): number {
  const x = points[3 * a] - points[3 * b];
  const y = points[3 * a + 1] - points[3 * b + 1];
  const z = points[3 * a + 2] - points[3 * b + 2];
  return x * x + y * y + z * z;
}
