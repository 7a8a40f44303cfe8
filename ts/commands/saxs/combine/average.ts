/** `ewald saxs average`, where its input is profiles. */
import type { Command } from 'commander';
import { basename } from 'pathe';
import { formatTable } from '../../../report/text';
import type { Host } from '../../../runs/host';
import { averageProfiles, type AverageOptions } from '../../../saxs/combine/average';
import { numberFlag } from '../../flags';
import { runCombination, withRegridFlag, withUnitsFlag, type CombineFlags } from './inputs';

export type ProfileAverageFlags = CombineFlags & Pick<AverageOptions, 'keepAll' | 'significance'>;

export const hasProfileFlags = ({ units, regrid, keepAll, significance }: ProfileAverageFlags): boolean =>
  (units ?? regrid ?? keepAll ?? significance) !== undefined;

export function withProfileAverageFlags(command: Command): Command {
  withRegridFlag(withUnitsFlag(command.optionsGroup('For profiles:')));
  return command
    .option('--significance <p>', 'leave out a profile whose CorMap p is below this (default: 0.01)', numberFlag(0, 1))
    .option('--keep-all', 'average them all, and only report the tests')
    .optionsGroup('Options:');
}

export function runProfileAverage(host: Host, paths: string[], flags: ProfileAverageFlags): Promise<void> {
  return runCombination(host, paths, flags, '_avg', (profiles, terminal) => {
    const { profile, reference, tests } = averageProfiles(profiles, { ...flags, names: paths }, terminal.runOptions);
    const kept = paths.filter((_, index) => tests[index].isKept);
    const rows = tests.map(({ longestRun, pValue, isKept }, index) => [
      paths[index],
      ...(index === reference ? ['reference', ''] : [`${longestRun}`, pValue.toPrecision(2)]),
      isKept ? 'yes' : 'no',
    ]);
    return {
      profile,
      comments: [`Mean of ${kept.length} profiles`, ...kept.map((path) => `From ${basename(path)}`)],
      json: {
        reference: paths[reference],
        profiles: tests.map(({ longestRun, qRange, pValue, isKept }, index) => ({
          file: paths[index],
          longestRun,
          qRange,
          pValue,
          kept: isKept,
        })),
      },
      text: `${formatTable([['Profile', 'Longest run', 'CorMap p', 'Kept'], ...rows])}\nAveraged ${kept.length} of ${paths.length}.`,
    };
  });
}
