import { signedFrequency } from '../../math/grid';
import type { RingPowers } from './noise-spectrum';

/** The rings of a half spectrum, one step of its shorter side apart. */
export class Rings {
  /** In 1/Å. */
  readonly step: number;
  private readonly count: number;
  /** The squared frequency, in rings, of each column and of each row. */
  private readonly columns: Float64Array;
  private readonly rows: Float64Array;

  constructor(width: number, height: number, pixelAngstrom: number) {
    const side = Math.min(width, height);
    this.step = 1 / (side * pixelAngstrom);
    this.count = Math.ceil(side * Math.SQRT1_2) + 3;
    this.columns = Float64Array.from({ length: (width >> 1) + 1 }, (_, kx) => ((kx * side) / width) ** 2);
    this.rows = Float64Array.from(
      { length: height },
      (_, row) => ((signedFrequency(row, height) * side) / height) ** 2,
    );
  }

  powersOf(spectrum: Float32Array, windowSquares: number, skipsAxes: boolean): RingPowers {
    const { columns, rows } = this;
    const sums = new Float64Array(this.count);
    const counts = new Float64Array(this.count);
    const first = Number(skipsAxes);
    for (let row = first; row < rows.length; row++) {
      const ky2 = rows[row];
      for (let kx = first, at = 2 * (row * columns.length + first); kx < columns.length; kx++, at += 2) {
        const ring = (Math.sqrt(columns[kx] + ky2) + 0.5) | 0;
        sums[ring] += spectrum[at] * spectrum[at] + spectrum[at + 1] * spectrum[at + 1];
        counts[ring]++;
      }
    }
    counts[0] = 0;
    return { powers: sums.map((sum, ring) => sum / (counts[ring] * windowSquares) || 0), counts, ringStep: this.step };
  }

  /** Multiplies by gains that run straight from ring to ring, and by the scale that the inverse transform needs. */
  filter(source: Float32Array, gains: Float32Array, target: Float32Array): void {
    const { columns, rows } = this;
    const scale = 1 / (2 * (columns.length - 1) * rows.length);
    const end = (gains.findLastIndex((gain) => gain > 0) + 1) ** 2;
    for (let row = 0; row < rows.length; row++) {
      const ky2 = rows[row];
      let at = 2 * row * columns.length;
      for (let kx = 0; kx < columns.length && columns[kx] + ky2 < end; kx++, at += 2) {
        const ring = Math.sqrt(columns[kx] + ky2);
        const below = ring | 0;
        const gain = scale * (gains[below] + (ring - below) * (gains[below + 1] - gains[below]));
        target[at] = gain * source[at];
        target[at + 1] = gain * source[at + 1];
      }
      for (const rowEnd = 2 * (row + 1) * columns.length; at < rowEnd; at++) target[at] = 0;
    }
  }
}
