/** Measures noise from the scatter between neighbouring frames. */
import { medianInPlace } from '../math/statistics';

/** The median of |a − 2b + c| for three independent normal values of SD 1. */
const MEDIAN_BEND = 0.6745 * Math.sqrt(6);

/** The noise of a curve, from how far each value lies from its two neighbours. Peaks and drift hardly count. */
export function scatterOf(values: Float64Array): number {
  const bends = values.slice(2);
  for (let at = 0; at < bends.length; at++) bends[at] = Math.abs(values[at] - 2 * values[at + 1] + values[at + 2]);
  return medianInPlace(bends) / MEDIAN_BEND;
}

/** For data that come without errors: each point's scatter from frame to frame, the same for every frame. */
export function errorsBetweenFrames(values: Float64Array[]): Float64Array[] {
  const column = new Float64Array(values.length);
  let largest = 0;
  const scatter = values[0].map((_, point) => {
    for (let row = 0; row < values.length; row++)
      largest = Math.max(largest, Math.abs((column[row] = values[row][point])));
    return scatterOf(column);
  });
  const sigma = scatter.map((error) => Math.max(error, 1e-7 * largest || 1));
  return values.map(() => sigma);
}
