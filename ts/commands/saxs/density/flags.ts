/** The flags that the commands on maps have in common. */
import type { Command } from 'commander';
import { InputError } from '../../../errors';
import type { Grid } from '../../../math/grid';
import { MAX_CANDIDATES } from '../../../saxs/density/alignment/align';
import { MAX_CYCLES, type AveragingSettings } from '../../../saxs/density/alignment/average';
import { integerFlag, numberFlag, withRunFlags } from '../../flags';
import { withNeedlessFlags } from '../needless-flags';
import { withIdleFlags, type FileFlags } from '../shared';
import { alsoSpelt } from '../spelling';

export interface MapListFlags extends FileFlags {
  files?: string[];
}

export interface AlignmentFlags {
  ref?: string;
  resolution?: number;
  centerOn?: boolean;
  enantiomerOff?: boolean;
  topn?: number;
}

export interface AveragingFlags extends AlignmentFlags {
  cycles?: number;
  unweighted?: boolean;
}

export function withMapListFlag(command: Command): Command {
  return alsoSpelt(command.option('-f, --files <paths...>', 'the input, in place of the arguments'), {
    '--file': '--files',
  });
}

export function inputPaths(given: string[], { files = [] }: MapListFlags): string[] {
  if (given.length + files.length === 0) throw new InputError('No input file was given. See --help for an example.');
  return [...given, ...files];
}

/** Adds `--threads`, which DENSS calls -j or --cores. */
export function withCoreFlags(command: Command, { gpu = false } = {}): Command {
  return withRunFlags(command, { gpu })
    .option('-j, --cores <count>', 'the same as --threads', integerFlag(1, 1024))
    .on('option:cores', () => command.setOptionValue('threads', command.getOptionValue('cores')));
}

export function withAlignmentFlags(command: Command): Command {
  command
    .option('--ref <path>', 'a map, or a PDB or mmCIF model, to align to')
    .option('-r, --resolution <Å>', 'the SD of the blur of a model (default: one voxel)', numberFlag(0))
    .option('--center-on', 'move a model to the origin and write it, where otherwise the maps move to the model')
    .option('--enantiomer-off', 'keep each map’s hand')
    .option(
      '--topn <count>',
      'the best orientations of the scan to refine (default: 48)',
      integerFlag(1, MAX_CANDIDATES),
    );
  withIdleFlags(command, '--center-off', '--enantiomer-on', '--ignore-pdb-waters', '--thorough-alignment-on');
  withNeedlessFlags(command, '--thorough-alignment-off');
  return alsoSpelt(command, {
    '-c_on': '--center-on',
    '-c_off': '--center-off',
    '-en_on': '--enantiomer-on',
    '-en_off': '--enantiomer-off',
  });
}

export function withAveragingFlags(command: Command): Command {
  return withAlignmentFlags(command)
    .option('--cycles <count>', 'rounds of aligning and averaging (default: 5)', integerFlag(1, MAX_CYCLES))
    .option('--unweighted', 'write the plain mean, not damped by the FSC');
}

export function averagingOf(flags: AveragingFlags, reference?: { map: Grid }): AveragingSettings {
  return {
    cycles: flags.cycles,
    mirror: !flags.enantiomerOff,
    weighted: !flags.unweighted,
    reference: reference?.map,
    ...(flags.topn && { candidates: flags.topn }),
  };
}
