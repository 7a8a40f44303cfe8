/** The first look at a micrograph: the brightness and the noise of each cell, with hot pixels clipped. */
import { median } from 'd3-array';
import { quantileOf, type CellMap, type Cells } from './cells';

export interface Survey {
  means: CellMap;
  variances: CellMap;
  /**
   * The variance by the differences of neighbours, along the axis where that is less. Slopes add little to it, and it
   * is zero where rows or columns were repeated to pad the image.
   */
  noise: CellMap;
  clippedPixels: number;
}

/** Clips, in place, the `values` that lie more than `hotPixelSds` from their surroundings; 0 clips none. */
export function surveyCells(cells: Cells, values: Float32Array, hotPixelSds: number): Survey {
  const { width } = cells;
  const means = new Float64Array(cells.count);
  const variances = new Float64Array(cells.count);
  const noise = new Float64Array(cells.count);
  const ranges = new Float64Array(cells.count);
  const measure = (cell: number): void => {
    const { left, right, top, bottom } = cells.bounds(cell);
    const first = values[top * width + left];
    let sum = 0;
    let squares = 0;
    let alongX = 0;
    let alongY = 0;
    let furthest = 0;
    for (let y = top; y < bottom; y++) {
      const above = y > top ? width : 0;
      let previous = values[y * width + left];
      for (let at = y * width + left, end = y * width + right; at < end; at++) {
        const value = values[at];
        const square = (value - first) * (value - first);
        const stepY = value - values[at - above];
        sum += value - first;
        squares += square;
        alongX += (value - previous) * (value - previous);
        alongY += stepY * stepY;
        if (square > furthest) furthest = square;
        previous = value;
      }
    }
    const pixels = (right - left) * (bottom - top);
    means[cell] = first + sum / pixels;
    variances[cell] = Math.max(0, squares / pixels - (sum / pixels) ** 2);
    noise[cell] = Math.min(alongX, alongY) / (2 * pixels);
    ranges[cell] = Math.sqrt(furthest);
  };
  for (let cell = 0; cell < cells.count; cell++) measure(cell);

  const survey = { means, variances, noise, clippedPixels: 0 };
  if (hotPixelSds === 0) return survey;
  const typical = quantileOf(variances, variances.map(Math.sign), 0.5);
  for (let cell = 0; cell < cells.count; cell++) {
    if (!(ranges[cell] > 0.75 * hotPixelSds * Math.sqrt(typical))) continue;
    // Medians, since a very hot pixel moves the mean and widens the SD of its own cell.
    const near = [...cells.around(cell, 1)];
    const centre = median(near, (other) => means[other])!;
    const reach =
      hotPixelSds *
      Math.sqrt(
        Math.max(
          typical,
          median(near, (other) => variances[other])!,
        ),
      );
    const clipped = clipCell(cells, cell, values, centre - reach, centre + reach);
    if (clipped > 0) measure(cell);
    survey.clippedPixels += clipped;
  }
  return survey;
}

function clipCell(cells: Cells, cell: number, values: Float32Array, low: number, high: number): number {
  const { left, right, top, bottom } = cells.bounds(cell);
  let clipped = 0;
  for (let y = top; y < bottom; y++) {
    for (let at = y * cells.width + left; at < y * cells.width + right; at++) {
      if (values[at] >= low && values[at] <= high) continue;
      values[at] = Math.min(high, Math.max(low, values[at]));
      clipped++;
    }
  }
  return clipped;
}
