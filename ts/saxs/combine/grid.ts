/** Puts profiles on one grid of q, so that they can be compared point by point. */
import { bisectCenter, max, min } from 'd3-array';
import { InputError } from '../../errors';
import type { Profile } from '../../formats/profile/profile';
import { interpolateLinearly } from '../../math/linear-interpolation';
import { checkProfile, pickPoints } from '../clean';

export interface GridOptions {
  /** Interpolates profiles that are on another grid than the first, where otherwise they are an error. */
  regrid?: boolean;
  /** What messages call the profiles. By default "profile 1" and so on. */
  names?: string[];
}

/** Two values of q are the same if they differ by this part of a step, as they do when written with fewer digits. */
const SAME_Q = 0.05;
/** Grids are the same, but for masked points, if they share this part of the points where they overlap. */
const LEAST_SHARED = 0.8;
const LEAST_POINTS = 5;

export const nameOf = (index: number, { names }: GridOptions): string => names?.[index] ?? `profile ${index + 1}`;
export const showQRange = (q: ArrayLike<number>): string =>
  `${q[0].toPrecision(3)} to ${q[q.length - 1].toPrecision(3)} 1/Å`;

/** For each of `wanted`, the point of `q` that is the same, or −1. */
export function pointsAt(q: Float64Array, wanted: Float64Array): number[] {
  return Array.from(wanted, (at) => {
    const point = bisectCenter(q, at);
    const step = Math.min(q[point] - (q[point - 1] ?? -Infinity), (q[point + 1] ?? Infinity) - q[point]);
    return Math.abs(q[point] - at) <= SAME_Q * step ? point : -1;
  });
}

export function haveOneGrid(first: Float64Array, second: Float64Array): boolean {
  return first.length === second.length && pointsAt(first, second).every((point, index) => point === index);
}

/** The points of `q` that lie within `other`. */
export function within(q: Float64Array, other: Float64Array): Float64Array {
  const same = pointsAt(other, q);
  return q.filter((at, point) => same[point] >= 0 || (at > other[0] && at < other.at(-1)!));
}

export function shareGrid(first: Float64Array, second: Float64Array): boolean {
  const shared = pointsAt(second, first).filter((point) => point >= 0).length;
  return shared >= LEAST_SHARED * Math.max(within(first, second).length, within(second, first).length);
}

/** Its own points where it has them, and straight lines between them elsewhere. `q` must lie within it. */
export function profileAt(profile: Profile, q: Float64Array): Profile {
  const same = pointsAt(profile.q, q);
  const own = q.map((at, point) => profile.q[same[point]] ?? at);
  const column = (values: Float64Array): Float64Array => interpolateLinearly(profile.q, values, own);
  return { q, intensity: column(profile.intensity), sigma: column(profile.sigma) };
}

/** The profiles at those q of the first that all of them have. */
export function onOneGrid(profiles: Profile[], options: GridOptions = {}): Profile[] {
  profiles.forEach(checkProfile);
  const [first] = profiles;
  let kept = first;
  profiles.forEach(({ q }, index) => {
    const isShared = shareGrid(first.q, q);
    if (!isShared && !options.regrid) {
      const grids = [0, index].map((own) => `${profiles[own].q.length} points from ${showQRange(profiles[own].q)}`);
      throw new InputError(
        `${nameOf(index, options)} is on another grid of q than ${nameOf(0, options)}: ${grids[1]}, against ${grids[0]}. Check its unit, or have it regridded.`,
      );
    }
    const same = pointsAt(q, kept.q);
    const { q: candidates } = kept;
    const isInside = (point: number): boolean => candidates[point] > q[0] && candidates[point] < q.at(-1)!;
    kept = pickPoints(kept, (point) => same[point] >= 0 || (!isShared && isInside(point)));
  });
  if (kept.q.length >= LEAST_POINTS) return profiles.map((profile) => profileAt(profile, kept.q));
  const lastStart = max(profiles, ({ q }) => q[0])!.toPrecision(3);
  const firstEnd = min(profiles, ({ q }) => q.at(-1))!.toPrecision(3);
  throw new InputError(
    `The profiles have only ${kept.q.length} points in common, and ${LEAST_POINTS} are needed. One starts at ${lastStart} 1/Å, and one ends at ${firstEnd}.`,
  );
}
