/** Square tiles for a cascade's screen, small enough for a core's own cache. */
import { range } from 'd3-array';
import { stagesOf } from '../../compute/wasm/radices';
import type { Tile } from './tiles';

export interface ScreenTiling {
  edge: number;
  tiles: Tile[];
  /** Of one correlation with every tile, in the units of `stagesOf`. */
  cost: number;
}

const LEAST_EDGE = 32;
/** Beyond this edge a tile's transform overflows a core's cache of 1 MB, and costs more and more. */
const CACHED_EDGE = 400;
const MAX_EDGE = 640;
/** The product, the transposition and the search for the largest, beside the stages. */
const FIXED_COST = 14;

/** The origin of each tile along an axis, and the part that it answers for. The image's own edges need no overlap. */
function spansOf(size: number, edge: number, overlap: number): { origin: number; start: number; length: number }[] {
  const count = size <= edge ? 1 : Math.ceil((size - overlap) / (edge - overlap));
  const origins = range(count).map((part) => Math.round((part * (size - edge)) / Math.max(1, count - 1)));
  const borders = [0, ...origins.slice(1).map((origin, part) => Math.round((origin + origins[part] + edge) / 2)), size];
  return origins.map((origin, part) => ({
    origin,
    start: borders[part] - origin,
    length: borders[part + 1] - borders[part],
  }));
}

/** Neighbours share `overlap` pixels, which is at most `box`. */
export function screenTiling(width: number, height: number, box: number, overlap: number): ScreenTiling {
  let best = { edge: 0, cost: Infinity };
  for (let edge = 8 * Math.ceil(Math.max(LEAST_EDGE, box) / 8); edge <= Math.max(MAX_EDGE, 3 * box); edge += 8) {
    if (edge < 1.25 * overlap && edge < Math.max(width, height)) continue;
    const tiles = spansOf(width, edge, overlap).length * spansOf(height, edge, overlap).length;
    const cost = tiles * edge ** 2 * (stagesOf(edge).cost + FIXED_COST) * Math.sqrt(Math.max(1, edge / CACHED_EDGE));
    if (cost < best.cost) best = { edge, cost };
  }
  const tiles = spansOf(height, best.edge, overlap).flatMap((down) =>
    spansOf(width, best.edge, overlap).map((across) => ({
      originX: across.origin,
      originY: down.origin,
      window: { x: across.start, y: down.start, width: across.length, height: down.length },
    })),
  );
  return { ...best, tiles };
}
