/** Finds the tops of an elution curve, and the frames in which nothing elutes. */
import { greatest, maxIndex, mean, median, range } from 'd3-array';
import { scatterOf } from '../scatter';
import type { ElutionCurve, Slice } from '../series';

/** A maximum of an elution curve. */
export interface Top {
  row: number;
  height: number;
  /** In rows: that of a Gaussian as wide at half its height, on its steeper side. */
  sigma: number;
}

const SMOOTHING_REACH = 2;
const SMOOTHING_GAIN = Math.sqrt(2 * SMOOTHING_REACH + 1);
/** In SDs of the smoothed curve. */
const LEAST_PROMINENCE = 7;
const LEAST_RELATIVE_PROMINENCE = 0.03;
const HALF_WIDTH_PER_SIGMA = Math.sqrt(2 * Math.LN2);
const BLOCKS = 24;
const JUDGED_ROWS = 150;
const LEAST_QUIET_ROWS = 5;

/** A running mean, after a running median of three that removes lone spikes. */
export function smoothed(values: Float64Array): Float64Array {
  const despiked = values.map((_, row) => {
    const middle = Math.max(1, Math.min(values.length - 2, row));
    const a = values[middle - 1];
    const b = values[middle];
    const c = values[middle + 1];
    return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
  });
  return despiked.map((_, row) =>
    mean(despiked.subarray(Math.max(0, row - SMOOTHING_REACH), row + SMOOTHING_REACH + 1))!,
  );
}

/** The tops that stand clear of the noise in a curve without a baseline, in the order of elution. */
export function findTops(values: Float64Array): Top[] {
  const curve = smoothed(values);
  const least = Math.max(
    (LEAST_PROMINENCE * scatterOf(values)) / SMOOTHING_GAIN,
    LEAST_RELATIVE_PROMINENCE * curve[maxIndex(curve)],
  );
  return range(1, curve.length - 1).flatMap((row) => {
    const height = curve[row];
    if (!(height > least && height > curve[row - 1] && height >= curve[row + 1])) return [];
    const sides = [-1, 1].map((direction) => {
      let lowest = height;
      let halfWidth = Infinity;
      for (let at = row + direction; curve[at] <= height; at += direction) {
        if (curve[at] < height / 2) halfWidth = Math.min(halfWidth, Math.abs(at - row) - 0.5);
        lowest = Math.min(lowest, curve[at]);
      }
      return { drop: height - lowest, halfWidth };
    });
    if (sides.some(({ drop }) => drop < least)) return [];
    const halfWidth = Math.min(curve.length / 4, ...sides.map((side) => side.halfWidth));
    return [{ row, height, sigma: halfWidth / HALF_WIDTH_PER_SIGMA }];
  });
}

function lineThrough(frames: Float64Array, values: Float64Array, rows: number[]): (row: number) => number {
  const x = mean(rows, (row) => frames[row])!;
  const y = mean(rows, (row) => values[row])!;
  const slope =
    mean(rows, (row) => (frames[row] - x) * (values[row] - y))! / mean(rows, (row) => (frames[row] - x) ** 2)!;
  return (row) => y + (slope || 0) * (frames[row] - x);
}

/**
 * The rows in which nothing elutes, and the curve less the line through them. The line is the one that most of the
 * curve lies close to, so neither peaks nor negative dips pull it.
 */
export function findQuietRows({ frames, values }: ElutionCurve): { rows: number[]; excess: Float64Array } {
  const curve = smoothed(values);
  const all = range(values.length);
  const noise = scatterOf(values) / SMOOTHING_GAIN;
  const span = curve[maxIndex(curve)] - median(curve)!;
  let tolerance = Math.max(3.5 * noise, 0.03 * span);
  const anchors = [...new Set(range(BLOCKS).map((block) => Math.floor(((block + 0.5) * all.length) / BLOCKS)))];
  const lines = anchors.flatMap((first, index) =>
    anchors.slice(index + 1).map((second) => lineThrough(frames, curve, [first, second])),
  );
  const closeness = (line: (row: number) => number): number => {
    let sum = 0;
    for (let row = 0; row < curve.length; row += Math.ceil(curve.length / JUDGED_ROWS))
      sum += Math.max(0, 1 - Math.abs(curve[row] - line(row)) / tolerance) || 0;
    return sum;
  };
  let line = greatest(lines, closeness)!;
  let rows = all;
  for (let round = 0; round < 3; round++) {
    const isClose = all.map((row) => Math.abs(curve[row] - line(row)) <= tolerance);
    // The frames beside a peak still hold a little of it. A short run cannot spare them.
    const inner = [3, 1, 0]
      .map((margin) => all.filter((row) => !isClose.slice(Math.max(0, row - margin), row + margin + 1).includes(false)))
      .find((kept) => kept.length >= LEAST_QUIET_ROWS);
    if (!inner) break;
    rows = inner;
    line = lineThrough(frames, curve, rows);
    tolerance = Math.max(3.5 * noise, 4 * median(rows, (row) => Math.abs(curve[row] - line(row)))!, 0.002 * span);
  }
  return { rows, excess: values.map((value, row) => value - line(row)) };
}

/** The rows from the foot of the first peak to that of the last. */
export function peakSpan(excess: Float64Array, tops: Top[]): Slice {
  const curve = smoothed(excess);
  const foot = Math.max(scatterOf(excess) / SMOOTHING_GAIN, 0.01 * curve[maxIndex(curve)]);
  let first = tops[0].row;
  let last = tops[tops.length - 1].row;
  while (curve[first - 1] > foot) first--;
  while (curve[last + 1] > foot) last++;
  return [first, last + 1];
}
