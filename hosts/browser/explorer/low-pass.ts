/** The viewer's low-pass filter: running means, which cost the same at any width. */
import { meanAndSd } from '../../../ts/math/statistics';

/** The levels span this many SDs either side of the mean. */
export const LEVEL_SDS = 6;

/**
 * Averages `2 * radius + 1` values along each row, and writes the rows as columns, so that a second call does the other
 * axis. A fraction of a radius weighs the two outermost values. Past an edge, the row is mirrored.
 */
function boxAndTranspose(from: Float32Array, to: Float32Array, width: number, height: number, radius: number): void {
  const whole = Math.floor(radius);
  const fraction = radius - whole;
  const pad = whole + 1;
  const row = new Float32Array(width + 2 * pad);
  for (let y = 0; y < height; y++) {
    row.set(from.subarray(y * width, (y + 1) * width), pad);
    for (let offset = 0; offset < pad; offset++) {
      row[pad - 1 - offset] = row[pad + Math.min(offset, width - 1)];
      row[pad + width + offset] = row[pad + Math.max(0, width - 1 - offset)];
    }
    let sum = 0;
    for (let index = 1; index < 2 * pad; index++) sum += row[index];
    for (let x = 0; x < width; x++) {
      to[x * height + y] = (sum + fraction * (row[x] + row[x + 2 * pad])) / (2 * radius + 1);
      sum += row[x + 2 * pad] - row[x + 1];
    }
  }
}

/** Two boxes of width w pass half the amplitude at a period of w / 0.443. */
const BOX_PER_PERIOD = 0.443;

/** The image with waves of `periodCells` halved and finer ones suppressed, as levels that span `LEVEL_SDS`. */
export function lowPassed(levels: Uint8Array, width: number, height: number, periodCells: number): Uint8ClampedArray {
  const values = new Float32Array(levels);
  const radius = (BOX_PER_PERIOD * periodCells - 1) / 2;
  const turned = new Float32Array(values.length);
  for (let pass = 0; pass < 2 && radius > 0; pass++) {
    boxAndTranspose(values, turned, width, height, radius);
    boxAndTranspose(turned, values, height, width, radius);
  }
  const { mean, sd } = meanAndSd(values);
  const gain = 128 / (LEVEL_SDS * (sd || 1));
  const scaled = new Uint8ClampedArray(values.length);
  for (let index = 0; index < values.length; index++) scaled[index] = 128 + gain * (values[index] - mean);
  return scaled;
}
