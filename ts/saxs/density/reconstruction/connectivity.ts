/** Removes stray pieces of a density. */
import { modulo } from '../../../math/grid';
import type { Field } from './stepper';

interface Piece {
  voxels: Int32Array;
  mass: number;
}

/** The support's pieces. Voxels that share a face, an edge or a corner are joined, across the box's faces too. */
function piecesOf({ density, support, size: [edge] }: Pick<Field, 'density' | 'support' | 'size'>): Piece[] {
  const unseen = support.slice();
  const queue = new Int32Array(support.length);
  const wrapped = Int32Array.from({ length: edge + 2 }, (_, index) => modulo(index - 1, edge));
  const pieces: Piece[] = [];
  for (let seed = 0, end = 0; seed < unseen.length; seed++) {
    if (!unseen[seed]) continue;
    const first = end;
    let mass = 0;
    unseen[(queue[end++] = seed)] = 0;
    for (let next = first; next < end; next++) {
      const voxel = queue[next];
      const x = voxel % edge;
      const y = Math.floor(voxel / edge) % edge;
      const z = Math.floor(voxel / edge / edge);
      mass += Math.abs(density[voxel]);
      for (let dz = 0; dz < 3; dz++) {
        for (let dy = 0; dy < 3; dy++) {
          const row = (wrapped[z + dz] * edge + wrapped[y + dy]) * edge;
          for (let dx = 0; dx < 3; dx++) {
            const neighbour = row + wrapped[x + dx];
            if (unseen[neighbour]) unseen[(queue[end++] = neighbour)] = 0;
          }
        }
      }
    }
    pieces.push({ voxels: queue.subarray(first, end), mass });
  }
  return pieces;
}

/** Removes all but the `count` pieces that hold most density, and says whether there were any others. */
export function keepFullestPieces(field: Pick<Field, 'density' | 'support' | 'size'>, count: number): boolean {
  const others = piecesOf(field)
    .sort((a, b) => b.mass - a.mass)
    .slice(count);
  for (const { voxels } of others) for (const voxel of voxels) field.density[voxel] = field.support[voxel] = 0;
  return others.length > 0;
}
