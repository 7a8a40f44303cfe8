/** Puts a run's frames on one grid of q, and leaves out those that cannot be used. */
import { greatest, groups, median, range } from 'd3-array';
import { InputError } from '../../errors';
import type { ProfileFile } from '../../formats/profile/profile';
import { interpolateLinearly } from '../../math/linear-interpolation';
import { errorsBetweenFrames } from '../scatter';
import { checkMatrix, MIN_POINTS, type Series } from '../series';
import { agree } from './frame-reader';
import { someOf, type NumberedName } from './names';

export interface Frame extends NumberedName {
  profile: ProfileFile;
}

/** Reports a frame that is left out. It throws once there are too many. */
export type LeaveOut = (frame: NumberedName, reason: string) => void;

/** The largest share of a run's frames that may be left out. */
export const MOST_LEFT_OUT = 0.1;
/** Files written with fewer digits still share a grid. */
const GRID_TOLERANCE = 2e-4;

function isMasked({ intensity, sigma, hasErrors }: ProfileFile, point: number): boolean {
  return hasErrors ? sigma[point] === 0 : intensity[point] === 0;
}

/** The grid that most frames have. */
function commonGrid(frames: Frame[]): Float64Array {
  const kinds = groups(
    frames,
    ({ profile: { q } }) => `${q.length} ${q[0].toPrecision(3)} ${q.at(-1)!.toPrecision(3)}`,
  );
  const [, members] = greatest(kinds, ([, members]) => members.length)!;
  return members[members.length >> 1].profile.q;
}

/** Points outside the frame's range, or beside a masked point, come out masked. */
function regridded(profile: ProfileFile, q: Float64Array): ProfileFile {
  const column = (values: Float64Array): Float64Array => {
    const marked = values.map((value, point) => (isMasked(profile, point) ? NaN : value));
    return interpolateLinearly(profile.q, marked, q).map((value) => value || 0);
  };
  return { ...profile, q, intensity: column(profile.intensity), sigma: column(profile.sigma) };
}

function onGrid(
  frames: Frame[],
  q: Float64Array,
  regrid: boolean,
  leaveOut: LeaveOut,
  warn: (text: string) => void,
): Frame[] {
  const moved: string[] = [];
  const kept = frames.flatMap((frame) => {
    const own = frame.profile.q;
    if (agree(own, q, GRID_TOLERANCE)) return [frame];
    if (agree(own, q.subarray(0, own.length), GRID_TOLERANCE)) {
      leaveOut(frame, `${frame.name} is cut short, at ${own.length} of ${q.length} points.`);
      return [];
    }
    if (!regrid) {
      const describe = (grid: Float64Array): string => `${grid.length} points from ${grid[0]} to ${grid.at(-1)}`;
      throw new InputError(
        `its q grid (${describe(own)}) differs from that of most frames (${describe(q)}). Remove it, or have it regridded.`,
        { file: frame.name },
      );
    }
    moved.push(frame.name);
    return [{ ...frame, profile: regridded(frame.profile, q) }];
  });
  if (moved.length > 0) warn(`Interpolated onto the q grid of most frames: ${someOf(moved)}.`);
  return kept;
}

function maskedPoints({ profile }: Frame): number[] {
  const masked = [];
  for (let point = 0; point < profile.q.length; point++) if (isMasked(profile, point)) masked.push(point);
  return masked;
}

/** Puts frames on one grid, without the points that any of them has masked. */
export function assembleSeries(
  all: Frame[],
  regrid: boolean,
  leaveOut: LeaveOut,
  warn: (text: string) => void,
): Series {
  const grid = commonGrid(all);
  const masks = onGrid(all, grid, regrid, leaveOut, warn).map((frame) => ({ frame, masked: maskedPoints(frame) }));
  const mostMasked = median(masks, ({ masked }) => masked.length)! + grid.length / 10;
  const withoutErrors = masks.filter(({ frame }) => !frame.profile.hasErrors).length;
  const withErrors = withoutErrors <= Math.max(1, MOST_LEFT_OUT * masks.length);
  const sound = masks.filter(({ frame, masked }) => {
    const fault =
      (masked.length > mostMasked && `has no value at ${masked.length} points`) ||
      (withErrors && !frame.profile.hasErrors && 'has no errors, unlike the other frames');
    if (fault) leaveOut(frame, `${frame.name} ${fault}.`);
    return !fault;
  });
  const dropped = new Set(sound.flatMap(({ masked }) => masked));
  const points = range(grid.length).filter((point) => !dropped.has(point) && grid[point] !== grid[point - 1]);
  if (points.length < MIN_POINTS) {
    throw new InputError(
      `Only ${points.length} of the ${grid.length} points have a value and an error above zero in every frame, and ${MIN_POINTS} are needed.`,
    );
  }
  if (points.length < 0.98 * grid.length) {
    warn(
      `Left out ${grid.length - points.length} of ${grid.length} q values: they repeat, or are masked in some frame.`,
    );
  }
  const pick = (row: Float64Array): Float64Array => {
    if (points.length === grid.length) return row;
    const picked = new Float64Array(points.length);
    for (let index = 0; index < points.length; index++) picked[index] = row[points[index]];
    return picked;
  };
  const values = sound.map(({ frame }) => pick(frame.profile.intensity));
  if (!withErrors) warn('The frames have no usable errors. They were estimated from the scatter between frames.');
  const series = {
    q: pick(grid),
    frames: Float64Array.from(sound, ({ frame }) => frame.frame),
    values,
    sigma: withErrors ? sound.map(({ frame }) => pick(frame.profile.sigma)) : errorsBetweenFrames(values),
  };
  checkMatrix(series, series.q);
  return series;
}
