/** Averages repeated exposures of one sample, without those that damage or a bubble has changed. */
import { range, sum } from 'd3-array';
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import type { Profile } from '../../formats/profile/profile';
import { cormap, type CorMap } from './cormap';
import { nameOf, onOneGrid, showQRange, type GridOptions } from './grid';

export interface AverageOptions extends GridOptions {
  /** The chance that any exposure of a sound series is left out. 0.01 by default. */
  significance?: number;
  /** Averages those that differ too. */
  keepAll?: boolean;
}

export interface ProfileAverage {
  profile: Profile;
  /** The exposure, counted from 0, that the others were tested against. */
  reference: number;
  /** One for each exposure. Its `pValue` allows for the number of tests (Bonferroni). */
  tests: (CorMap & { isAlike: boolean; isKept: boolean })[];
}

export const DEFAULT_SIGNIFICANCE = 0.01;

/** A copy would pass for a second measurement, and make the errors too small. */
function refuseCopies(profiles: Profile[], options: GridOptions): void {
  const seen = new Map<string, number>();
  profiles.forEach(({ intensity }, index) => {
    const key = intensity.join();
    const twin = seen.get(key);
    if (twin !== undefined) {
      throw new InputError(`${nameOf(index, options)} is a copy of ${nameOf(twin, options)}. Give each exposure once.`);
    }
    seen.set(key, index);
  });
}

/** Not weighted by the errors: those of counts are smaller where the counts fell low, which would bias the mean. */
function meanOf(profiles: Profile[]): Profile {
  const [{ q }] = profiles;
  return {
    q,
    intensity: q.map((_, point) => sum(profiles, ({ intensity }) => intensity[point]) / profiles.length),
    sigma: q.map((_, point) => Math.sqrt(sum(profiles, ({ sigma }) => sigma[point] ** 2)) / profiles.length),
  };
}

/** The exposures must be in the order in which they were taken, since damage grows with the dose. */
export function averageProfiles(
  given: Profile[],
  options: AverageOptions = {},
  { onNotice }: RunOptions = {},
): ProfileAverage {
  const { significance = DEFAULT_SIGNIFICANCE, keepAll = false } = options;
  if (given.length < 2) throw new InputError(`An average needs two or more profiles, not ${given.length}.`);
  if (!(significance > 0 && significance < 1)) throw new InputError('The significance must be between 0 and 1.');
  const profiles = onOneGrid(given, options);
  refuseCopies(profiles, options);
  const test = (first: number, second: number): CorMap & { isAlike: boolean } => {
    const result = cormap(profiles[first], profiles[second]);
    const pValue = Math.min(1, result.pValue * (profiles.length - 1));
    return { ...result, pValue, isAlike: pValue >= significance };
  };
  // The first exposure is the least damaged, but it may be the odd one out.
  const hasLike = (index: number): boolean => range(index + 1, profiles.length).some((own) => test(index, own).isAlike);
  const found = profiles.findIndex((_, index) => hasLike(index));
  if (found < 0 && !keepAll) {
    const { longestRun, qRange } = test(0, 1);
    throw new InputError(
      `No two of the profiles are alike: the first two differ at ${longestRun} points in a row, from ${showQRange(qRange)}. ` +
        'If they are meant to differ, or their neighbouring points are not independent, have all of them kept.',
    );
  }
  const reference = Math.max(0, found);
  const tests = profiles
    .map((_, index) => test(reference, index))
    .map((result) => ({ ...result, isKept: result.isAlike || keepAll }));
  const unlike = range(tests.length).filter((index) => !tests[index].isAlike);
  if (unlike.length > 0) {
    const names = unlike.map((index) => nameOf(index, options)).join(', ');
    const fate = keepAll ? 'Kept, though unlike' : 'Left out, as unlike';
    const isMost = !keepAll && 2 * unlike.length > tests.length;
    const advice = isMost ? ' That is most of them. If they differ only in concentration, have all of them kept.' : '';
    onNotice?.({ level: 'warning', text: `${fate} ${nameOf(reference, options)}: ${names}.${advice}` });
  }
  return { profile: meanOf(profiles.filter((_, index) => tests[index].isKept)), reference, tests };
}
