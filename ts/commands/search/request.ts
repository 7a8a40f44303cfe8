/** Turns the command line's options, and the parameter file that it names, into a request. */
import { Option, type Command } from 'commander';
import { basename, dirname } from 'pathe';
import {
  FILE_KEYS,
  formatValue,
  KEY_ENTRIES,
  overrideParameters,
  parseParameter,
  readParameters,
  writeParameters,
  type KeyName,
  type ParameterKey,
  type SearchParameters,
} from '../../formats/parameters/index';
import { decodeText } from '../../formats/text';
import { readInput } from '../../runs/files';
import type { Host } from '../../runs/host';
import { absolute, findInput, requestOf, type Request } from '../../runs/request';
import type { Terminal } from '../terminal';

/** The values of the options that `withKeyFlags` adds, as they were typed. */
export type KeyFlags = Partial<Record<string, unknown>>;

/** Adds an option for each key of the parameter file that `wanted` accepts. */
export function withKeyFlags(
  command: Command,
  wanted: (name: KeyName, key: ParameterKey) => boolean = () => true,
): Command {
  for (const [name, key] of KEY_ENTRIES.filter((entry) => wanted(...entry))) {
    const unit = 'unit' in key ? ` (${key.unit})` : '';
    const choices = 'choices' in key ? `: ${key.choices.join(', ')}` : '';
    const fallback = 'default' in key && key.default !== undefined ? `; default ${formatValue(key.default)}` : '';
    const value =
      key.kind === 'flag'
        ? '<0|1>'
        : key.kind === 'numbers'
          ? '<numbers...>'
          : key.kind === 'choices'
            ? '<choices...>'
            : `<${key.kind}>`;
    command.addOption(
      new Option(`--${name} ${value}`, key.help + unit + choices + fallback).helpGroup(`${key.group} keys:`),
    );
    for (const alias of key.aliases ?? []) command.addOption(new Option(`--${alias} ${value}`).hideHelp());
  }
  return command;
}

/** The keys that were given as options. Their paths are from the working folder. */
export function parametersOfFlags(host: Host, flags: KeyFlags): SearchParameters {
  const entries = KEY_ENTRIES.flatMap(([name, key]) => {
    const typed = [name, ...(key.aliases ?? [])].map((word) => flags[word]).find((value) => value !== undefined);
    if (typed === undefined) return [];
    const value = parseParameter(name, [typed].flat().join(' '));
    return [[name, key.kind === 'file' || key.kind === 'folder' ? absolute(host, value as string) : value]];
  });
  return Object.fromEntries(entries);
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
