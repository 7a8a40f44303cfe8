/** Averages frames, and finds and subtracts the buffer. */
import { greatest, range } from 'd3-array';
import { combineErrors, combineRows } from '../../compute/wasm/rows';
import { InputError } from '../../errors';
import type { Profile } from '../../formats/profile/profile';
import { interpolateLinearly } from '../../math/linear-interpolation';
import { plus } from '../fitting/regression';
import { bandCurve, DEFAULT_Q, qBand, sliceOfFrames, type FrameRange, type Series } from '../series';
import { findQuietRows, findTops } from './peaks';

export function averageRows({ q, values, sigma }: Series, rows: number[]): Profile {
  const weights = [rows.map(() => 1 / rows.length)];
  const pick = (matrix: Float64Array[]): Float64Array[] => rows.map((row) => matrix[row]);
  return { q, intensity: combineRows(weights, pick(values))[0], sigma: combineErrors(weights, pick(sigma))[0] };
}

/** The mean profile of a range of frames. */
export function averageFrames(series: Series, [first, last]: FrameRange): Profile {
  const rows = range(...sliceOfFrames(series.frames, [first, last]));
  if (rows.length > 0 && first >= series.frames[0] && last <= series.frames.at(-1)!) return averageRows(series, rows);
  throw new InputError(
    `Frames ${first} to ${last} are not in the run, which has ${series.frames[0]} to ${series.frames.at(-1)}.`,
  );
}

/**
 * The longest stretch of frames in which nothing elutes, before the first peak if that is long enough. Undefined if
 * the buffer has been subtracted already: then such frames lie within their errors of zero.
 */
export function findBuffer(series: Series, q = DEFAULT_Q): FrameRange | undefined {
  const { rows, excess } = findQuietRows(bandCurve(series, qBand(series.q, q)));
  const level = averageRows(series, rows);
  const lit = level.intensity.filter((value, point) => value > 5 * Math.sqrt(rows.length) * level.sigma[point]);
  if (lit.length < 0.8 * series.q.length) return undefined;

  const stretches: number[][] = [];
  rows.forEach((row, index) => (row - 1 === rows[index - 1] ? stretches.at(-1)!.push(row) : stretches.push([row])));
  const firstTop = findTops(excess)[0]?.row ?? Infinity;
  const best = greatest(stretches, (stretch) => stretch.length * (stretch[0] < firstTop ? 4 : 1))!;
  return [series.frames[best[0]], series.frames[best[best.length - 1]]];
}

/** A buffer profile, or the mean of a range of frames, at the series' q. */
export function bufferProfile(series: Series, buffer: Profile | FrameRange): Profile {
  const { q, intensity, sigma } = Array.isArray(buffer) ? averageFrames(series, buffer) : buffer;
  // Files written with fewer digits may fall short of the frames' ends by their rounding.
  const inside = series.q.map((at) =>
    at > 0.999 * q[0] && at < 1.001 * q.at(-1)! ? Math.max(q[0], Math.min(q.at(-1)!, at)) : NaN,
  );
  if (inside.some(Number.isNaN)) {
    throw new InputError(
      `The buffer covers q from ${q[0]} to ${q.at(-1)}, but the frames ${series.q[0]} to ${series.q.at(-1)}.`,
    );
  }
  return {
    q: series.q,
    intensity: interpolateLinearly(q, intensity, inside),
    sigma: interpolateLinearly(q, sigma, inside),
  };
}

/** Takes a buffer profile, or the mean of a range of frames, off every frame. Errors add in quadrature. */
export function subtractBuffer(series: Series, buffer: Profile | FrameRange): Series {
  const { intensity: level, sigma: error } = bufferProfile(series, buffer);
  return {
    ...series,
    values: series.values.map((row) => plus(row, level, -1)),
    sigma: series.sigma.map((row) => row.map((own, point) => Math.sqrt(own * own + error[point] * error[point]))),
  };
}
