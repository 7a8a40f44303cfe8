/** Cuts a large image into overlapping tiles for a scan on a grid. */
import { range } from 'd3-array';
import type { Window } from '../../compute/correlator';
import { fastLength, stagesOf } from '../../compute/wasm/radices';

export interface Tile {
  /** The pixel of the image at the tile's first. */
  originX: number;
  originY: number;
  /** The positions that this tile answers for, counted from its origin. */
  window: Window;
}

export interface Tiling {
  width: number;
  height: number;
  /** Whether the image is one tile whose opposite edges meet, as in SMAP. */
  wraps: boolean;
  tiles: Tile[];
}

/** Up to this edge an image is one tile. Padding it by a whole particle would double the work. */
const SINGLE_TILE_EDGE = 1024;
/** Longer transforms overflow the CPU's first cache, and cost about this much more. */
const CACHED_EDGE = 1440;
const UNCACHED_COST = 1.1;
/** Longer ones still would overflow a GPU's workgroup memory. */
const MAX_TILE_EDGE = 2048;

/** The tile length and count that cover `size` positions at the least cost, with half a box to spare on each side. */
function divide(size: number, box: number): { length: number; count: number } {
  const choices = range(1, Math.ceil(size / Math.min(box, 256)) + 1)
    .map((count) => ({ count, length: fastLength(Math.ceil(size / count) + box) }))
    .filter(({ length }) => length <= Math.max(MAX_TILE_EDGE, fastLength(2 * box)));
  // The cost of the other axis's transform grows with this axis's length too, so the stages count for half.
  const cost = ({ count, length }: { length: number; count: number }): number =>
    count * length * Math.sqrt(stagesOf(length).cost + 20) * (length > CACHED_EDGE ? UNCACHED_COST : 1);
  return choices.reduce((best, choice) => (cost(choice) < cost(best) ? choice : best));
}

export function tile(imageWidth: number, imageHeight: number, box: number): Tiling {
  if (Math.max(imageWidth, imageHeight) <= SINGLE_TILE_EDGE) {
    const [width, height] = [imageWidth, imageHeight].map((size) => Math.max(box, fastLength(size)));
    const window = { x: 0, y: 0, width: imageWidth, height: imageHeight };
    return { width, height, wraps: true, tiles: [{ originX: 0, originY: 0, window }] };
  }
  const across = divide(imageWidth, box);
  const down = divide(imageHeight, box);
  const spans = (size: number, count: number): [start: number, length: number][] =>
    range(count).map((part) => {
      const start = Math.round((part * size) / count);
      const end = Math.round(((part + 1) * size) / count);
      return [start, end - start];
    });
  const tiles = spans(imageHeight, down.count).flatMap(([y, height]) =>
    spans(imageWidth, across.count).map(([x, width]) => ({
      originX: x - box / 2,
      originY: y - box / 2,
      window: { x: box / 2, y: box / 2, width, height },
    })),
  );
  return { width: across.length, height: down.length, wraps: false, tiles };
}
