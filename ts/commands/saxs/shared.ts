/** The flags, input and output that the `saxs` commands have in common. */
import { Option, type Command } from 'commander';
import { basename, dirname, isAbsolute, join, resolve } from 'pathe';
import { InputError } from '../../errors';
import type { LengthUnit, Profile, ProfileFile, QUnit } from '../../formats/profile/profile';
import { readAnyProfile } from '../../formats/profile/read-any';
import type { OutputFile } from '../../report/output-file';
import { reportPage, type Report } from '../../report/page/index';
import { showUnit, unitJson } from '../../report/saxs/summary';
import { cleanProfile, trimProfile } from '../../saxs/clean';
import { prepareOutputFolder, readInput, writeOutputs } from '../../runs/files';
import { integerFlag } from '../flags';
import type { Host } from '../../runs/host';
import type { CommonFlags, Terminal } from '../terminal';

export interface FileFlags extends CommonFlags {
  file?: string;
  out?: string;
  output?: string;
  overwrite?: boolean;
}

export interface ProfileFlags {
  units?: LengthUnit;
  n1?: number;
  n2?: number;
}

/** Adds `-f`, DENSS's way of naming the input that is otherwise the command's argument. */
export function withInputFlag(command: Command): Command {
  return command.option('-f, --file <path>', 'the input, in place of the argument');
}

export function inputPath(argument: string | undefined, { file }: FileFlags): string {
  if (argument !== undefined && file !== undefined)
    throw new InputError('Give the input once: as the argument, or with -f.');
  const path = argument ?? file;
  if (path === undefined) throw new InputError('No input file was given. See --help for an example.');
  return path;
}

export function withProfileFlags(command: Command): Command {
  const units = new Option(
    '-u, --units <unit>',
    'the profile’s q is in 1/Å (a) or 1/nm (nm) (default: as the file says, or else a)',
  );
  return command
    .addOption(units.choices(['a', 'nm']))
    .option('--n1 <point>', 'the first point to use, counted from 0', integerFlag(0))
    .option('--n2 <point>', 'the point after the last one to use', integerFlag(1));
}

/** Reads a profile and tells its warnings. `profile` has the points that can be fitted, from --n1 up to --n2. */
export async function loadProfile(
  host: Host,
  path: string,
  { units, n1, n2 }: ProfileFlags,
  terminal: Terminal,
): Promise<{ file: ProfileFile; profile: Profile }> {
  const file = await readAnyProfile(await readInput(host, path), { file: path, units });
  file.warnings.forEach(terminal.warn);
  try {
    return { file, profile: trimProfile(cleanProfile(file, terminal.runOptions), n1, n2) };
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.message, { file: path }) : error;
  }
}

export function withOutputFlags(command: Command): Command {
  return command
    .option('--out <folder>', 'where to write (default: the working folder)')
    .option('-o, --output <prefix>', 'how the files’ names begin (default: after the input)')
    .option('--overwrite', 'replace earlier results');
}

export interface Output {
  folder: string;
  prefix: string;
  /** Each file's `name` is the ending that follows the prefix, such as "_pr.dat". Returns the paths. */
  write(files: OutputFile[]): Promise<string[]>;
}

/** Checks, before any long work, that the files with these `endings` can be written, and are none of `inputs`. */
export async function openOutput(
  host: Host,
  flags: FileFlags,
  defaultPrefix: string,
  endings: string[],
  inputs: (string | undefined)[] = [],
): Promise<Output> {
  const { out = '.', output = defaultPrefix, overwrite = false } = flags;
  const folder = isAbsolute(output) ? dirname(output) : join(out, dirname(output));
  const prefix = basename(output);
  for (const ending of endings) {
    const path = resolve(host.workingFolder, folder, prefix + ending);
    if (inputs.some((input) => input && resolve(host.workingFolder, input) === path)) {
      throw new InputError('the result would replace this input. Give another name with -o, or a folder with --out.', {
        file: path,
      });
    }
  }
  await prepareOutputFolder(
    host,
    folder,
    endings.map((ending) => prefix + ending),
    overwrite,
  );
  const write = async (files: OutputFile[]): Promise<string[]> => {
    const named = files.map(({ name, content }) => ({ name: prefix + name, content }));
    await writeOutputs(host, folder, named);
    return named.map(({ name }) => join(folder, name));
  };
  return { folder, prefix, write };
}

export interface ReportFlags {
  plotOff?: boolean;
}

/** Accepts flags of DENSS that ask for what is done anyway. */
export function withIdleFlags(command: Command, ...flags: string[]): Command {
  for (const flag of flags) command.addOption(new Option(flag).hideHelp());
  return command;
}

export function withReportFlag(command: Command): Command {
  return withIdleFlags(command.option('--plot-off', 'write no HTML report'), '--plot-on');
}

/** Every warning that was printed. */
export function warningsOf({ log }: Terminal): string[] {
  return log.flatMap((line) => /^Warning: (.*)/s.exec(line)?.[1] ?? []);
}

/** The report, unless it was turned off, with the warnings. */
export function reportFiles(
  name: string,
  report: () => Report,
  subtitle: string,
  { plotOff }: ReportFlags,
  terminal: Terminal,
): OutputFile[] {
  const warnings = warningsOf(terminal);
  return plotOff ? [] : [{ name, content: () => [reportPage({ ...report(), subtitle, warnings })] }];
}

/** A report's subtitle: its inputs, and the unit in which a profile among them was read. */
export function subtitleOf(paths: string[], qUnit?: QUnit): string {
  return paths.map((path) => basename(path)).join(' and ') + (qUnit ? `. ${showUnit(qUnit)}` : '');
}

/** Prints a result with its warnings, the files that were written, and the unit in which a profile was read. */
export function finish(terminal: Terminal, json: object, text: string, files: string[], qUnit?: QUnit): void {
  const lines = [text, qUnit && showUnit(qUnit), files.length > 0 && `Wrote ${files.join(', ')}`];
  terminal.result(
    { ...json, ...unitJson(qUnit), warnings: warningsOf(terminal), files },
    lines.filter(Boolean).join('\n'),
  );
}
