/** Joins profiles of one sample that cover different q, or that were measured at different concentrations. */
import { range } from 'd3-array';
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import type { Profile } from '../../formats/profile/profile';
import { pickPoints } from '../clean';
import { DEFAULT_SIGNIFICANCE } from './average';
import { nameOf, pointsAt, showQRange, type GridOptions } from './grid';
import { fitScale, scaleProfile, type ScaleFit, type ScaleOptions } from './scale';

export interface MergeOptions extends ScaleOptions, Pick<GridOptions, 'names'> {
  /** For two profiles: they are matched over these q. The first alone is kept below, and the second alone above. */
  qRange?: [number, number];
}

export interface MergedProfile {
  /** On the first profile's scale. */
  profile: Profile;
  /** For each profile after the first, how it was brought onto those before it. */
  fits: ScaleFit[];
}

/** Every point of both. Two at one q become their mean, weighted by their errors. */
function unionOf(first: Profile, second: Profile): Profile {
  const rows = Array.from(first.q, (q, point) => ({ q, value: first.intensity[point], error: first.sigma[point] }));
  pointsAt(first.q, second.q).forEach((twin, point) => {
    const row = { q: second.q[point], value: second.intensity[point], error: second.sigma[point] };
    if (twin < 0) return void rows.push(row);
    const { q, value, error } = rows[twin];
    const share = error ** 2 / (error ** 2 + row.error ** 2);
    rows[twin] = { q, value: value + share * (row.value - value), error: row.error * Math.sqrt(share) };
  });
  rows.sort((a, b) => a.q - b.q);
  return {
    q: Float64Array.from(rows, ({ q }) => q),
    intensity: Float64Array.from(rows, ({ value }) => value),
    sigma: Float64Array.from(rows, ({ error }) => error),
  };
}

export function mismatchOf({ cormap, chi2 }: ScaleFit): string | undefined {
  if (cormap.pValue >= DEFAULT_SIGNIFICANCE) return undefined;
  return `they differ at ${cormap.longestRun} points in a row, from ${showQRange(cormap.qRange)}, and χ² is ${chi2.toFixed(2)}`;
}

/** Each profile must overlap one of those before it. */
export function mergeProfiles(
  profiles: Profile[],
  options: MergeOptions = {},
  { onNotice }: RunOptions = {},
): MergedProfile {
  if (profiles.length < 2) throw new InputError(`A merge needs two or more profiles, not ${profiles.length}.`);
  if (options.qRange && profiles.length > 2) throw new InputError('A range of q joins two profiles. Merge in steps.');
  const [low, high] = options.qRange ?? [0, Infinity];
  if (options.qRange && profiles[0].q[0] >= low && profiles[1].q[0] < low) {
    throw new InputError('The first profile has no points below the range of q. Give the one for low q first.');
  }
  let [merged] = profiles;
  const fits = range(1, profiles.length).map((index) => {
    const name = nameOf(index, options);
    let fit: ScaleFit;
    try {
      fit = fitScale(profiles[index], merged, options);
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.message, { file: name }) : error;
    }
    const scaled = scaleProfile(profiles[index], fit.scale, fit.offset);
    const { q } = merged;
    merged = unionOf(
      pickPoints(merged, (point) => q[point] <= high),
      pickPoints(scaled, (point) => scaled.q[point] >= low),
    );
    const mismatch = mismatchOf(fit);
    if (mismatch) {
      const text = `${name} does not match what it is joined to: ${mismatch}. Join them over a range of q where they agree.`;
      onNotice?.({ level: 'warning', text });
    }
    return fit;
  });
  return { profile: merged, fits };
}
