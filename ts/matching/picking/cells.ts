/** Square cells of the image. Candidates in one cell share a patch, and a cell takes only so many of them. */
import { hitsAt, joinHits, type Hits } from '../scan/record';

export class Cells {
  readonly across: number;
  readonly count: number;

  /** The sizes are in pixels of the input image. */
  constructor(
    readonly width: number,
    readonly height: number,
    readonly edgePixels: number,
  ) {
    this.across = Math.ceil(width / edgePixels);
    this.count = this.across * Math.ceil(height / edgePixels);
  }

  /** A position beyond the image goes to the nearest cell. */
  at(x: number, y: number): number {
    const along = (position: number, size: number): number =>
      Math.floor(Math.max(0, Math.min(size - 1, position)) / this.edgePixels);
    return along(x, this.width) + this.across * along(y, this.height);
  }

  centreOf(cell: number): { x: number; y: number } {
    return {
      x: ((cell % this.across) + 0.5) * this.edgePixels,
      y: (Math.floor(cell / this.across) + 0.5) * this.edgePixels,
    };
  }
}

/** Items in the order of their cells: those of cell c are at `starts[c]` up to `starts[c + 1]` of `order`. */
export interface CellOrder {
  order: Uint32Array;
  starts: Uint32Array;
}

/** Items of one cell stay in their own order. */
export function sortIntoCells(cellOfItem: Uint32Array, cellCount: number): CellOrder {
  const starts = new Uint32Array(cellCount + 1);
  for (let item = 0; item < cellOfItem.length; item++) starts[cellOfItem[item] + 1]++;
  for (let cell = 0; cell < cellCount; cell++) starts[cell + 1] += starts[cell];
  const next = starts.slice();
  const order = new Uint32Array(cellOfItem.length);
  for (let item = 0; item < cellOfItem.length; item++) order[next[cellOfItem[item]]++] = item;
  return { order, starts };
}

/**
 * Keeps the strongest hits of each cell, in bounded memory. Of equal hits the earlier stays, so the outcome does not
 * depend on the pieces in which they come.
 */
export class StrongestHits {
  private pieces: Hits[] = [];
  private held = 0;

  constructor(
    private readonly cellCount: number,
    private readonly cellOfPixel: (pixel: number) => number,
    private readonly perCell: number,
  ) {}

  add(hits: Hits): void {
    this.pieces.push(hits);
    this.held += hits.values.length;
    if (this.held < 1.5 * this.cellCount * this.perCell + 1e6) return;
    this.pieces = [this.sorted().hits];
    this.held = this.pieces[0].values.length;
  }

  /** The hits, cell by cell, and where each cell's start. */
  sorted(): { hits: Hits; starts: Uint32Array } {
    const all = this.pieces.length === 1 ? this.pieces[0] : joinHits(this.pieces);
    const { order, starts } = sortIntoCells(all.pixels.map(this.cellOfPixel), this.cellCount);
    const keptStarts = new Uint32Array(starts.length);
    let kept = 0;
    for (let cell = 0; cell < this.cellCount; cell++) {
      const excess = starts[cell + 1] - starts[cell] - this.perCell;
      let least = -Infinity;
      let equalsKept = 0;
      if (excess > 0) {
        const values = new Float32Array(excess + this.perCell)
          .map((_, at) => all.values[order[starts[cell] + at]])
          .sort();
        least = values[excess];
        equalsKept = values.lastIndexOf(least) + 1 - excess;
      }
      for (let at = starts[cell]; at < starts[cell + 1]; at++) {
        const value = all.values[order[at]];
        if (value > least || (value === least && equalsKept-- > 0)) order[kept++] = order[at];
      }
      keptStarts[cell + 1] = kept;
    }
    return { hits: hitsAt(all, order.subarray(0, kept)), starts: keptStarts };
  }
}
