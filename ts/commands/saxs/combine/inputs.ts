/** What the commands that combine profiles have in common: reading several, and writing one. */
import { Option, type Command } from 'commander';
import { groups } from 'd3-array';
import type { Notice } from '../../../compute/runtime';
import { InputError } from '../../../errors';
import type { LengthUnit, Profile, QUnit } from '../../../formats/profile/profile';
import { readAnyProfile } from '../../../formats/profile/read-any';
import { writeProfile } from '../../../formats/profile/write';
import { stemOf } from '../../../job/context';
import { readInput } from '../../../runs/files';
import type { Host } from '../../../runs/host';
import { cleanProfile } from '../../../saxs/clean';
import { someOf } from '../../../sec/loading/names';
import { Terminal } from '../../terminal';
import { finish, openOutput, type FileFlags } from '../shared';

export interface CombineFlags extends FileFlags {
  units?: LengthUnit;
  regrid?: boolean;
}

export interface Combined {
  profile: Profile;
  /** For the file's header. */
  comments: string[];
  json: object;
  text: string;
}

/** The science's messages name no flags. These are the ones that their advice means. */
const FLAGS: [advice: RegExp, flags: string][] = [
  [/have it regridded/, '--units, --regrid'],
  [/have all of them kept/, '--keep-all'],
];

export function withUnitsFlag(command: Command): Command {
  const help = 'the profiles’ q is in 1/Å (a) or 1/nm (nm) (default: what each file says, or else 1/Å)';
  return command.addOption(new Option('-u, --units <unit>', help).choices(['a', 'nm']));
}

export function withRegridFlag(command: Command): Command {
  return command.option('--regrid', 'interpolate profiles that are on another q grid than the first');
}

/** A warning names its files, and is given once for all that share it. */
async function loadProfiles(
  host: Host,
  paths: string[],
  flags: CombineFlags,
  terminal: Terminal,
): Promise<{ profiles: Profile[]; units: QUnit[] }> {
  const profiles: Profile[] = [];
  const units: QUnit[] = [];
  const notices: (Notice & { path: string })[] = [];
  for (const path of paths) {
    const file = await readAnyProfile(await readInput(host, path), { file: path, units: flags.units });
    notices.push(...file.warnings.map((text) => ({ level: 'warning' as const, text, path })));
    try {
      profiles.push(cleanProfile(file, { onNotice: (notice) => notices.push({ ...notice, path }) }));
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.message, { file: path }) : error;
    }
    units.push(file.qUnit);
  }
  for (const [text, same] of groups(notices, (notice) => notice.text)) {
    terminal.notice({ level: same[0].level, text: `${someOf(same.map(({ path }) => path))}: ${text}` });
  }
  return { profiles, units };
}

/** Reads the profiles, combines them, and writes the result under the first one's name with `ending`. */
export async function runCombination(
  host: Host,
  paths: string[],
  flags: CombineFlags,
  ending: string,
  combine: (profiles: Profile[], terminal: Terminal) => Combined,
): Promise<void> {
  const terminal = new Terminal(host, flags);
  const { profiles, units } = await loadProfiles(host, paths, flags, terminal);
  let combined: Combined;
  try {
    combined = combine(profiles, terminal);
  } catch (error) {
    const hint = error instanceof InputError && FLAGS.find(([advice]) => advice.test(error.message))?.[1];
    throw hint ? new InputError(`${error.message} See ${hint}.`) : error;
  }
  const { profile, comments, json, text } = combined;
  const output = await openOutput(host, flags, stemOf(paths[0]) + ending, ['.dat'], paths);
  const files = await output.write([{ name: '.dat', content: writeProfile(profile, comments) }]);
  const unitText = [...new Set(units.map((unit) => unit.text))].join('; or ');
  const summary = `${text}\n${profile.q.length} points, with q in 1/Å. The input’s q is in ${unitText}.`;
  finish(terminal, { ...json, points: profile.q.length, qUnits: units }, summary, files);
}
