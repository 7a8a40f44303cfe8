/** Turns the command line's options, and the parameter file that it names, into a request. */
import { Option, type Command } from 'commander';
import { basename, dirname } from 'pathe';
import { InputError } from '../../errors';
import {
  EVERYDAY_KEYS,
  FILE_KEYS,
  formatValue,
  KEY_ENTRIES,
  overrideParameters,
  PARAMETER_KEYS,
  parseEveryday,
  parseParameter,
  readParameters,
  writeParameters,
  type KeyName,
  type ParameterKey,
  type ParameterValue,
  type SearchParameters,
} from '../../formats/parameters/index';
import { decodeText } from '../../formats/text';
import { readInput } from '../../runs/files';
import type { Host } from '../../runs/host';
import { absolute, findInput, requestOf, type Request } from '../../runs/request';
import type { Terminal } from '../terminal';

/** The values of the options that `withKeyFlags` adds, as they were typed. */
export type KeyFlags = Partial<Record<string, unknown>>;

const VALUE_NAMES: Partial<Record<ParameterKey['kind'], string>> = {
  flag: '0|1',
  numbers: 'numbers...',
  choices: 'choices...',
};

function optionOf(word: string, key: ParameterKey): Option {
  const unit = 'unit' in key ? ` (${key.unit})` : '';
  const choices = 'choices' in key ? `: ${key.choices.join(', ')}` : '';
  const fallback = 'default' in key && key.default !== undefined ? `; default ${formatValue(key.default)}` : '';
  return new Option(`--${word} <${VALUE_NAMES[key.kind] ?? key.kind}>`, key.help + unit + choices + fallback);
}

/** Adds an option for each key of the parameter file that `wanted` accepts, and for its everyday name. */
export function withKeyFlags(
  command: Command,
  wanted: (name: KeyName, key: ParameterKey) => boolean = () => true,
): Command {
  for (const { word, name, key } of EVERYDAY_KEYS) {
    const isTaken = command.options.some(({ long }) => long === `--${word}`);
    if (wanted(name, PARAMETER_KEYS[name]) && !isTaken) command.addOption(optionOf(word, key));
  }
  for (const [name, key] of KEY_ENTRIES.filter((entry) => wanted(...entry))) {
    command.addOption(optionOf(name, key).helpGroup(`${key.group} keys:`));
    for (const alias of key.aliases ?? []) command.addOption(optionOf(alias, key).hideHelp());
  }
  return command;
}

/** The keys that were given as options. Their paths are from the working folder. */
export function parametersOfFlags(host: Host, flags: KeyFlags): SearchParameters {
  const values = new Map<KeyName, ParameterValue>();
  const set = (name: KeyName, value: ParameterValue): void => {
    const isPath = ['file', 'folder'].includes(PARAMETER_KEYS[name].kind);
    values.set(name, isPath ? absolute(host, value as string) : value);
  };
  for (const [name, key] of KEY_ENTRIES) {
    const typed = [name, ...(key.aliases ?? [])].map((word) => flags[word]).find((value) => value !== undefined);
    if (typed !== undefined) set(name, parseParameter(name, [typed].flat().join(' ')));
  }
  for (const everyday of EVERYDAY_KEYS.filter(({ word }) => flags[word] !== undefined)) {
    const { word, name } = everyday;
    const earlier = values.get(name);
    set(name, parseEveryday(everyday, String(flags[word])));
    if (earlier !== undefined && String(earlier) !== String(values.get(name)))
      throw new InputError(`--${word} and --${name} set the same thing, and differ. Give one of them.`);
    // The unit is in its name, whatever a parameter file says of its own defocus.
    if (name === 'defocus') values.set('defocus_format', PARAMETER_KEYS.defocus_format.default);
  }
  return Object.fromEntries(values);
}

/** Reads the parameter file, if there is one, and lets the options override it. */
export async function readRequest(
  host: Host,
  terminal: Terminal,
  file: string | undefined,
  flags: KeyFlags,
): Promise<Request> {
  const overrides = parametersOfFlags(host, flags);
  if (file === undefined) return requestOf(overrides);

  const bytes = await readInput(host, absolute(host, file));
  const { parameters: written, warnings } = readParameters(bytes, file);
  warnings.forEach(terminal.warn);
  const parameters = overrideParameters(written, overrides);
  for (const name of FILE_KEYS) {
    const path = parameters[name];
    if (path !== undefined) parameters[name] = await findInput(host, path, dirname(absolute(host, file)));
  }
  if (parameters.outputDir !== undefined) parameters.outputDir = absolute(host, parameters.outputDir);
  // A plain copy would misstate a search whose options changed it.
  const isChanged = Object.keys(overrides).some((name) => name !== 'outputDir');
  const text = isChanged ? writeParameters(parameters) : decodeText(bytes, file);
  return {
    parameters,
    parameterFile: { name: /\.par$/i.test(file) ? basename(file) : `${basename(file)}.par`, text },
    path: absolute(host, file),
  };
}
