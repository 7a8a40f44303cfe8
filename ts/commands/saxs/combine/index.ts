/** `ewald saxs subtract`, `scale` and `merge`. */
import { Option, type Command } from 'commander';
import { basename } from 'pathe';
import { InputError } from '../../../errors';
import { showNumber } from '../../../report/saxs/summary';
import type { Host } from '../../../runs/host';
import { showQRange } from '../../../saxs/combine/grid';
import { mergeProfiles, mismatchOf } from '../../../saxs/combine/merge';
import { fitScale, scaleProfile, type ScaleFit, type ScaleOptions } from '../../../saxs/combine/scale';
import { subtractProfile } from '../../../saxs/combine/subtract';
import { parseRange } from '../../../sec/setting-text';
import { addCommand, numberFlag, parsedBy } from '../../flags';
import { withOutputFlags } from '../shared';
import { runCombination, withRegridFlag, withUnitsFlag, type CombineFlags } from './inputs';

interface ScaleFlags extends CombineFlags, ScaleOptions {
  by?: number;
  offset?: number;
  to?: string;
}

function describeFit({ scale, scaleError, offset, chi2, cormap, points, qRange }: ScaleFit): string {
  const constant = offset === 0 ? '' : `, offset ${showNumber(offset)}`;
  return (
    `scale ${showNumber(scale)} ± ${scaleError.toPrecision(2)}${constant}, from ${points} points at ${showQRange(qRange)}; ` +
    `χ² ${chi2.toFixed(2)}, CorMap p ${cormap.pValue.toPrecision(2)}`
  );
}

const factorComment = (path: string, scale: number, offset: number): string =>
  `From ${basename(path)}, times ${scale.toPrecision(6)}, plus ${offset.toPrecision(6)}`;

function addSubtractCommand(saxs: Command, host: Host): void {
  const summary = 'a sample’s profile less its buffer’s';
  const command = addCommand(saxs, 'subtract <sample> <buffer>', summary, 'saxs subtract sample.dat buffer.dat');
  command.option('--factor <number>', 'multiply the buffer by this first (default: 1)', numberFlag(0));
  withRegridFlag(withUnitsFlag(withOutputFlags(command))).action(
    (sample: string, buffer: string, { factor = 1, ...flags }: CombineFlags & { factor?: number }) => {
      const names = [sample, buffer];
      return runCombination(host, names, flags, '_sub', ([whole, part], { runOptions }) => ({
        profile: subtractProfile(whole, part, { factor, regrid: flags.regrid, names }, runOptions),
        comments: [`From ${basename(sample)}, less ${factor} times ${basename(buffer)}`],
        json: { factor },
        text: `Subtracted ${factor === 1 ? '' : `${factor} times `}${buffer}.`,
      }));
    },
  );
}

function runScale(host: Host, path: string, flags: ScaleFlags): Promise<void> {
  const { to, by = 1, offset = 0 } = flags;
  if (to === undefined && (flags.by ?? flags.offset) === undefined) {
    throw new InputError('Give a profile to match with --to, or a factor with --by.');
  }
  if (to === undefined && (flags.qRange ?? flags.fitOffset))
    throw new InputError('--q-range and --fit-offset need --to.');
  return runCombination(
    host,
    to === undefined ? [path] : [path, to],
    flags,
    '_scaled',
    ([own, reference], { warn }) => {
      const fit = reference && fitScale(own, reference, flags);
      const mismatch = fit && mismatchOf(fit);
      if (mismatch) warn(`The profiles do not have one shape: ${mismatch}.`);
      const line = fit ?? { scale: by, offset };
      return {
        profile: scaleProfile(own, line.scale, line.offset),
        comments: [factorComment(path, line.scale, line.offset)],
        json: line,
        text: fit ? `Matched with ${describeFit(fit)}.` : `Multiplied by ${by}, and added ${offset}.`,
      };
    },
  );
}

function addScaleCommand(saxs: Command, host: Host): void {
  const summary = 'multiply a profile, or put it on another’s scale';
  const command = addCommand(saxs, 'scale <profile>', summary, 'saxs scale dilute.dat --to concentrated.dat')
    .option('--by <factor>', 'multiply by this', numberFlag(0))
    .option('--offset <number>', 'then add this', numberFlag(-Infinity))
    .addOption(new Option('--to <profile>', 'fit the factor that matches this profile').conflicts(['by', 'offset']))
    .option('--q-range <range>', 'match over these q, in 1/Å (default: all that they share)', parsedBy(parseRange))
    .option('--fit-offset', 'fit a constant too');
  withUnitsFlag(withOutputFlags(command)).action((path: string, flags: ScaleFlags) => runScale(host, path, flags));
}

function addMergeCommand(saxs: Command, host: Host): void {
  const summary = 'join profiles of one sample, on the scale of the first';
  const command = addCommand(
    saxs,
    'merge <profiles...>',
    summary,
    'saxs merge dilute.dat strong.dat --q-range 0.06-0.12',
  )
    .option(
      '--q-range <range>',
      'match two profiles over these q, in 1/Å, and keep only the first below and the second above',
      parsedBy(parseRange),
    )
    .option('--fit-offset', 'fit a constant too');
  withUnitsFlag(withOutputFlags(command)).action((paths: string[], flags: CombineFlags & ScaleOptions) =>
    runCombination(host, paths, flags, '_merged', (profiles, { runOptions }) => {
      const { profile, fits } = mergeProfiles(profiles, { ...flags, names: paths }, runOptions);
      const joined = fits.map((fit, index) => ({ file: paths[index + 1], ...fit }));
      return {
        profile,
        comments: [
          `From ${basename(paths[0])}`,
          ...joined.map(({ file, scale, offset }) => factorComment(file, scale, offset)),
        ],
        json: { fits: joined },
        text: joined.map((fit) => `${fit.file}: ${describeFit(fit)}.`).join('\n'),
      };
    }),
  );
}

export function addCombineCommands(saxs: Command, host: Host): void {
  addSubtractCommand(saxs, host);
  addScaleCommand(saxs, host);
  addMergeCommand(saxs, host);
}
