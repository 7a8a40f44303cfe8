import { CTF_FIT_KEYS } from './groups/ctf-fit';
import { IMAGE_KEYS } from './groups/image';
import { JOB_KEYS } from './groups/job';
import { LOCAL_SEARCH_KEYS } from './groups/local-search';
import { MICROSCOPE_KEYS } from './groups/microscope';
import { PICKING_KEYS } from './groups/picking';
import { SEARCH_KEYS } from './groups/search';
import { TEMPLATE_KEYS } from './groups/template';
import type { ParameterKey, ValueOf } from './key';

/** Every parameter of a search. The reader, the command line, the manual and the web form are all made from it. */
export const PARAMETER_KEYS = {
  ...JOB_KEYS,
  ...IMAGE_KEYS,
  ...MICROSCOPE_KEYS,
  ...CTF_FIT_KEYS,
  ...TEMPLATE_KEYS,
  ...SEARCH_KEYS,
  ...PICKING_KEYS,
  ...LOCAL_SEARCH_KEYS,
} as const satisfies Record<string, ParameterKey>;

/** SMAP accepts these, and they change nothing. */
export const IGNORED_KEYS = ['MTF', 'sectors', 'binRange', 'nBins', 'listFormat', 'units'];

type Keys = typeof PARAMETER_KEYS;
export type KeyName = keyof Keys;
export type FileKeyName = { [Name in KeyName]: Keys[Name]['kind'] extends 'file' ? Name : never }[KeyName];
type DefaultedName = { [Name in KeyName]: Keys[Name] extends { default: unknown } ? Name : never }[KeyName];

/** The parameters that were given, under their main names and in the parameter file's units. */
export type SearchParameters = { -readonly [Name in KeyName]?: ValueOf<Keys[Name]> };
export type CompleteParameters = SearchParameters & Required<Pick<SearchParameters, DefaultedName>>;

export const KEY_ENTRIES = Object.entries(PARAMETER_KEYS) as [KeyName, ParameterKey][];
export const FILE_KEYS = KEY_ENTRIES.flatMap(([name, key]) => (key.kind === 'file' ? [name as FileKeyName] : []));

export function withDefaults(parameters: SearchParameters): CompleteParameters {
  const entries = KEY_ENTRIES.map(([name, key]) => [
    name,
    parameters[name] ?? ('default' in key ? key.default : undefined),
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
