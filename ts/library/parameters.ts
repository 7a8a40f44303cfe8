/** A search's parameters as a program gives them: from a parameter file, or as an object. */
import { InputError } from '../errors';
import {
  EVERYDAY_KEYS,
  formatValue,
  PARAMETER_KEYS,
  parseEveryday,
  parseParameter,
  parseParameters,
  type KeyName,
  type ParameterFile,
  type ParameterValue,
  type SearchParameters,
} from '../formats/parameters/index';
import { decodeText, quoted, type TextInput } from '../formats/text';

/** The keys in everyday units. Each sets one of the parameter file's own. */
export type EverydayParameters = Partial<
  Record<'pixel' | 'kv' | 'cs_mm' | 'amplitude_contrast' | 'defocus_um' | 'thickness_nm', number>
>;

/** Reads a parameter file. The files that it names are not opened. `file` is its name, for messages. */
export function readParameters(input: TextInput, file = 'The parameter file'): ParameterFile {
  return parseParameters(decodeText(input, file), file);
}

/** Gives a program's values the checks of a parameter file's, and puts them under their main names. */
export function checkParameters(given: SearchParameters & EverydayParameters): SearchParameters {
  const values = new Map<KeyName, ParameterValue>();
  for (const [word, value] of Object.entries(given)) {
    if (value === undefined) continue;
    const everyday = EVERYDAY_KEYS.find((key) => key.word === word);
    if (!everyday && !Object.hasOwn(PARAMETER_KEYS, word)) {
      throw new InputError(`${quoted(word)} is no parameter. docs/parameters.md lists them.`);
    }
    const name = everyday?.name ?? (word as KeyName);
    const text = formatValue(value);
    const checked = everyday ? parseEveryday(everyday, text) : parseParameter(name, text);
    if (values.has(name) && String(values.get(name)) !== String(checked)) {
      const other = EVERYDAY_KEYS.find((key) => key.name === name)!.word;
      throw new InputError(`${other} and ${name} set the same thing, and differ. Give one of them.`);
    }
    values.set(name, checked);
  }
  // Its unit is in its name, whatever a parameter file says of its own defocus.
  if (given.defocus_um !== undefined) values.delete('defocus_format');
  return Object.fromEntries(values);
}
