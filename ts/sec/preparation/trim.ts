/** Chooses the frames and the range of q that are worth analysing. */
import { bisectLeft, greatest, median, range } from 'd3-array';
import type { Profile } from '../../formats/profile/profile';
import { InputError } from '../../errors';
import { findGuinier } from '../../saxs/guinier';
import { bandCurve, DEFAULT_Q, frameProfile, MIN_POINTS, qBand, type Series, type Slice } from '../series';
import { averageRows } from './buffer';
import { findQuietRows, findTops, peakSpan, type Top } from './peaks';

/** The last points count as the detector's corner where their error is this much above their neighbours'. */
const ERROR_JUMP = 1.5;
const OFF_THE_LINE = 0.1;

export function topsOf(series: Series, q: number): { tops: Top[]; excess: Float64Array } {
  const { excess } = findQuietRows(bandCurve(series, qBand(series.q, q)));
  return { tops: findTops(excess), excess };
}

/** The frames at which the elution curve has a clear maximum. */
export function peakFrames(series: Series, q = DEFAULT_Q): number[] {
  return topsOf(series, q).tops.map(({ row }) => series.frames[row]);
}

/** The profile of the frame at a peak's top. Peaks count from 0. */
export function peakProfile(series: Series, peak = 0): Profile {
  const frames = peakFrames(series);
  if (frames[peak] === undefined) throw new InputError(`There is no peak ${peak}: the run has ${frames.length}.`);
  return frameProfile(series, frames[peak]);
}

/** The point after the last one that lies far off the Guinier line, as in the beamstop's shadow. */
function firstSoundPoint(profile: Profile): number {
  const fit = findGuinier(profile);
  if (!fit) return 0;
  const isOff = (point: number): boolean => {
    const expected = fit.i0 * Math.exp(-((profile.q[point] * fit.rgAngstrom) ** 2) / 3);
    return Math.abs(profile.intensity[point] - expected) > Math.max(OFF_THE_LINE * expected, 3 * profile.sigma[point]);
  };
  return 1 + range(fit.first).findLastIndex(isOff);
}

/** The points from where the tallest peak comes near its Guinier line to where the errors turn upward. */
export function usableQRange(series: Series, q = DEFAULT_Q): Slice {
  const count = series.q.length;
  const tallest = greatest(topsOf(series, q).tops, ({ height }) => height);
  const rows = range(series.frames.length).filter(
    (row) => !tallest || Math.abs(row - tallest.row) <= tallest.sigma / 2,
  );
  const profile = averageRows(series, rows);
  // The elution curve's band always stays in.
  const start = Math.min(tallest ? firstSoundPoint(profile) : 0, bisectLeft(series.q, 0.75 * q));
  const usual = median(profile.sigma.subarray(Math.floor(0.85 * count)))!;
  const end = 1 + profile.sigma.findLastIndex((error) => error <= ERROR_JUMP * usual);
  return end - start >= MIN_POINTS ? [start, end] : [0, count];
}

/** The rows that hold the peaks, with as many again on each side for the baseline. */
export function usableFrameRange(series: Series, q = DEFAULT_Q): Slice {
  const { tops, excess } = topsOf(series, q);
  if (tops.length === 0) return [0, series.frames.length];
  const [start, end] = peakSpan(excess, tops);
  const margin = Math.max(30, end - start);
  return [Math.max(0, start - margin), Math.min(series.frames.length, end + margin)];
}
