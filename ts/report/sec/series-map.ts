/** The heat map of all the frames of a run. */
import { bisectCenter, bisectRight, max, range } from 'd3-array';
import { frameStep, meanOver, type Series } from '../../sec/series';
import { boundaryNorm, type BoundaryNormOptions } from '../figures/boundary-norm';
import { heatMap, RAMPS, type Html } from '../figures/index';

export interface MapColours extends BoundaryNormOptions {
  /** The edges of the bands of intensity. By default steps of 1, 2 and 5 over the top three decades. */
  boundaries?: number[];
}

const COLOURS = range(256).map((index) => RAMPS.viridis(index / 255));
const MAX_COLUMNS = 400;
const MAX_ROWS = 90;

function roundBoundaries(top: number): number[] {
  const decade = Math.floor(Math.log10(top));
  const edges = range(decade - 3, decade + 2).flatMap((power) => [1, 2, 5].map((digit) => Number(`${digit}e${power}`)));
  const end = edges.findIndex((edge) => edge >= top) + 1;
  return edges.slice(Math.max(0, end - 10), end);
}

/** From an intensity to its band's colour. Throws if the settings are at odds. */
export function bandColours(
  boundaries: number[],
  { clip, extend = clip ? 'neither' : 'both' }: MapColours,
): { colourOf(value: number): string; extend: MapColours['extend'] } {
  const indexOf = boundaryNorm(boundaries, COLOURS.length, { clip, extend });
  return { extend, colourOf: (value) => COLOURS[Math.max(0, Math.min(COLOURS.length - 1, indexOf(value)))] };
}

/** Every frame's intensity in banded colours. Cells are even in frame number and in q, so a missing frame is blank. */
export function seriesMap({ q, frames, values }: Series, colours: MapColours = {}): Html {
  const step = frameStep(frames);
  const first = frames[0] - step / 2;
  const last = frames[frames.length - 1] + step / 2;
  const columns = Math.min(MAX_COLUMNS, Math.round((last - first) / step));
  const rows = Math.min(MAX_ROWS, q.length);
  const edges = range(rows + 1).map(
    (edge) => bisectRight(q, q[0] + ((q[q.length - 1] - q[0]) * edge) / rows) - Number(edge === 0),
  );
  const cells = new Float64Array(columns * rows).fill(NaN);
  for (let column = 0; column < columns; column++) {
    const at = first + ((column + 0.5) * (last - first)) / columns;
    const frame = bisectCenter(frames, at);
    if (Math.abs(frames[frame] - at) > 0.75 * step) continue;
    for (let row = 0; row < rows; row++) {
      const start = Math.min(edges[row], q.length - 1);
      cells[row * columns + column] = meanOver(values[frame], [start, Math.max(start + 1, edges[row + 1])]);
    }
  }
  const boundaries = colours.boundaries ?? roundBoundaries(Math.max(max(cells)!, 1e-100));
  return heatMap({
    values: cells,
    columns,
    rows,
    width: 960,
    x: { label: 'Frame', domain: [first, last], whole: true },
    y: { label: 'q (Å^{−1})', domain: [q[0], q[q.length - 1]] },
    colour: {
      label: 'Intensity',
      domain: [boundaries[0], boundaries[boundaries.length - 1]],
      boundaries,
      ...bandColours(boundaries, colours),
    },
  });
}
