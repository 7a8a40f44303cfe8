/** An image divided into small square cells. Local statistics are maps with one number for each cell. */
import type { Grid } from '../../math/grid';

export type CellMap = Float64Array;

/** A cell is at least this wide, both ways: it must hold enough pixels for a variance. */
const CELL_PIXELS = 8;
const CELL_ANGSTROM = 12;

export class Cells {
  readonly width: number;
  readonly height: number;
  readonly across: number;
  readonly down: number;
  readonly cellAngstrom: number;
  /** The first pixel of each column of cells, and then the image's width. */
  readonly startsX: Int32Array;
  readonly startsY: Int32Array;

  constructor({ size: [width, height], pixelAngstrom }: Grid) {
    const edge = Math.max(CELL_PIXELS, CELL_ANGSTROM / pixelAngstrom);
    const starts = (length: number): Int32Array => {
      const count = Math.max(1, Math.round(length / edge));
      return Int32Array.from({ length: count + 1 }, (_, index) => Math.round((index * length) / count));
    };
    this.width = width;
    this.height = height;
    this.startsX = starts(width);
    this.startsY = starts(height);
    this.across = this.startsX.length - 1;
    this.down = this.startsY.length - 1;
    this.cellAngstrom = edge * pixelAngstrom;
  }

  get count(): number {
    return this.across * this.down;
  }

  /** A cell's pixels; `right` and `bottom` lie just beyond it. */
  bounds(cell: number): { left: number; right: number; top: number; bottom: number } {
    const column = cell % this.across;
    const row = (cell - column) / this.across;
    const { startsX, startsY } = this;
    return { left: startsX[column], right: startsX[column + 1], top: startsY[row], bottom: startsY[row + 1] };
  }

  /** The radius, in cells, of the square window that is nearest to this width. */
  radiusOf(widthAngstrom: number, least = 1): number {
    return Math.max(least, Math.round((widthAngstrom / this.cellAngstrom - 1) / 2));
  }

  map(valueOf: (cell: number) => number): CellMap {
    const map = new Float64Array(this.count);
    for (let cell = 0; cell < map.length; cell++) map[cell] = valueOf(cell);
    return map;
  }

  /** The sum over the square window round each cell. */
  sum(map: CellMap, radius: number): CellMap {
    const { across, down } = this;
    const sums = new Float64Array(map.length);
    const columns = new Float64Array(across);
    for (let row = -radius; row < down; row++) {
      const entering = (row + radius) * across;
      const leaving = (row - radius - 1) * across;
      if (entering < map.length) for (let x = 0; x < across; x++) columns[x] += map[entering + x];
      if (leaving >= 0) for (let x = 0; x < across; x++) columns[x] -= map[leaving + x];
      if (row < 0) continue;
      for (let x = -radius, sum = 0; x < across; x++) {
        if (x + radius < across) sum += columns[x + radius];
        if (x > radius) sum -= columns[x - radius - 1];
        if (x >= 0) sums[row * across + x] = sum;
      }
    }
    return sums;
  }

  /** The weighted mean over the window round each cell, or 0 where that has no weight. */
  mean(map: CellMap, weights: CellMap, radius: number): CellMap {
    const means = new Float64Array(map.length);
    for (let cell = 0; cell < map.length; cell++) means[cell] = map[cell] * weights[cell];
    const sums = this.sum(means, radius);
    const totals = this.sum(weights, radius);
    for (let cell = 0; cell < map.length; cell++) means[cell] = totals[cell] > 1e-6 ? sums[cell] / totals[cell] : 0;
    return means;
  }

  /** The largest of each cell and its eight neighbours. */
  dilate(map: CellMap): CellMap {
    const { across } = this;
    const alongRows = map.slice();
    for (let start = 0; start < map.length; start += across) {
      for (let cell = start + 1; cell < start + across; cell++) {
        alongRows[cell] = Math.max(alongRows[cell], map[cell - 1]);
        alongRows[cell - 1] = Math.max(alongRows[cell - 1], map[cell]);
      }
    }
    const largest = alongRows.slice();
    for (let cell = across; cell < map.length; cell++) {
      largest[cell] = Math.max(largest[cell], alongRows[cell - across]);
      largest[cell - across] = Math.max(largest[cell - across], alongRows[cell]);
    }
    return largest;
  }

  /** A cell and those `step` cells from it in the eight directions, or at the image's edge if that comes first. */
  around(cell: number, step: number, found = new Int32Array(9)): Int32Array {
    const { across, down } = this;
    const column = cell % across;
    const row = (cell - column) / across;
    for (let y = row - step, index = 0; y <= row + step; y += step) {
      const start = Math.min(down - 1, Math.max(0, y)) * across;
      found[index++] = start + Math.max(0, column - step);
      found[index++] = start + column;
      found[index++] = start + Math.min(across - 1, column + step);
    }
    return found;
  }

  /** The mean square of each cell's pixels, whose rows start `stride` apart. */
  meanSquares(pixels: Float32Array, stride: number): CellMap {
    const { across, down, startsX, startsY } = this;
    const squares = new Float64Array(this.count);
    for (let row = 0; row < down; row++) {
      const rows = startsY[row + 1] - startsY[row];
      for (let y = startsY[row]; y < startsY[row + 1]; y++) {
        for (let column = 0, at = y * stride; column < across; column++) {
          const length = startsX[column + 1] - startsX[column];
          let sum = 0;
          for (const end = at + length; at < end; at++) sum += pixels[at] * pixels[at];
          squares[row * across + column] += sum / (length * rows);
        }
      }
    }
    return squares;
  }

  /**
   * Gives a map at the pixels of a row, by straight lines between the cells' centres. Each call overwrites the last
   * one's row. Beyond the outermost centres the map is level, or with `extrapolate` keeps its slope.
   */
  interpolator(map: CellMap, extrapolate = false): (y: number) => Float32Array {
    const { width, height, across, down } = this;
    const place = (pixel: number, pixels: number, cells: number): { below: number; fraction: number } => {
      const position = ((pixel + 0.5) * cells) / pixels - 0.5;
      const below = Math.max(0, Math.min(cells - 2, Math.floor(position)));
      const fraction = position - below;
      return { below, fraction: cells < 2 ? 0 : extrapolate ? fraction : Math.max(0, Math.min(1, fraction)) };
    };
    const columns = Int32Array.from({ length: width }, (_, x) => place(x, width, across).below);
    const fractions = Float32Array.from(columns, (_, x) => place(x, width, across).fraction);
    const next = Math.min(1, across - 1);
    const spread = (row: number, target: Float32Array): void => {
      for (let x = 0; x < width; x++) {
        const cell = row * across + columns[x];
        target[x] = map[cell] + fractions[x] * (map[cell + next] - map[cell]);
      }
    };
    const upper = new Float32Array(width);
    const lower = new Float32Array(width);
    const values = new Float32Array(width);
    let held = -1;
    return (y) => {
      const { below, fraction } = place(y, height, down);
      if (below !== held) {
        spread(below, upper);
        spread(Math.min(down - 1, below + 1), lower);
        held = below;
      }
      blend(upper, lower, fraction, values);
      return values;
    };
  }
}

function blend(from: Float32Array, to: Float32Array, fraction: number, target: Float32Array): void {
  for (let x = 0; x < target.length; x++) target[x] = from[x] + fraction * (to[x] - from[x]);
}

/** A large map's quantiles are taken from about so many of its cells. */
const SAMPLED_CELLS = 10_000;

/** The quantile of a map over the cells whose weight is over a half, or NaN if there are none. */
export function quantileOf(map: CellMap, weights: CellMap, share: number): number {
  let count = 0;
  for (let cell = 0; cell < map.length; cell++) if (weights[cell] > 0.5) count++;
  const step = Math.ceil(count / SAMPLED_CELLS);
  const sample = new Float64Array(Math.ceil(count / (step || 1)));
  for (let cell = 0, seen = 0; cell < map.length; cell++) {
    if (weights[cell] > 0.5 && seen++ % step === 0) sample[(seen - 1) / step] = map[cell];
  }
  return sample.sort()[Math.floor(share * (sample.length - 1))] ?? NaN;
}

export function totalOf(map: CellMap): number {
  let total = 0;
  for (let cell = 0; cell < map.length; cell++) total += map[cell];
  return total;
}

/** The SD of values that scatter about zero, from their median size, which a few outliers do not move. */
export function robustSdOf(map: CellMap, weights: CellMap): number {
  return 1.48 * quantileOf(map.map(Math.abs), weights, 0.5);
}
