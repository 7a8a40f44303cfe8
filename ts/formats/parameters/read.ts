import { distance } from 'fastest-levenshtein';
import { InputError, type Place } from '../../errors';
import { decodeText, quoted } from '../text';
import { EVERYDAY_KEYS, parseEveryday } from './everyday';
import type { ParameterValue } from './key';
import { IGNORED_KEYS, KEY_ENTRIES, PARAMETER_KEYS, type KeyName, type SearchParameters } from './keys';
import { parseValue } from './values';

const MAX_CHARACTERS = 2 ** 20;
const MAX_LINE_CHARACTERS = 8192;
const MAX_WARNINGS = 20;
const CLOSING_QUOTES: Record<string, string> = { '"': '"', "'": "'", '“': '”', '‘': '’' };

const SPELLINGS = [
  ...KEY_ENTRIES.flatMap(([name, key]) => [name, ...(key.aliases ?? [])].map((word) => ({ word, name }))),
  ...EVERYDAY_KEYS,
];
const NAMES = new Map(SPELLINGS.map(({ word, name }) => [simplify(word), name]));
const IGNORED = new Set(IGNORED_KEYS.map(simplify));

export interface ParameterFile {
  parameters: SearchParameters;
  /** Unknown and repeated keys. */
  warnings: string[];
}

/** Reads SMAP's parameter file: one `key value...` a line, where `#` starts a comment. */
export function readParameters(bytes: Uint8Array, file: string): ParameterFile {
  return parseParameters(decodeText(bytes, file), file);
}

export function parseParameters(text: string, file: string): ParameterFile {
  if (text.length > MAX_CHARACTERS) throw new InputError('it is over 1 MiB, so it is no parameter file.', { file });
  const values = new Map<KeyName, ParameterValue>();
  const warnings: string[] = [];
  for (const [index, line] of text.split('\n').entries()) {
    const place = { file, line: index + 1 };
    const warn = (cause: string): void => {
      if (warnings.length < MAX_WARNINGS) warnings.push(`${file}, line ${place.line}: ${cause}`);
    };
    if (line.length > MAX_LINE_CHARACTERS) throw new InputError(`it is over ${MAX_LINE_CHARACTERS} characters.`, place);
    const { word, rest } = splitLine(line);
    if (word === undefined || IGNORED.has(simplify(word))) continue;
    const name = NAMES.get(simplify(word));
    if (!name) {
      warn(`${quoted(word)} is no parameter, so the line is ignored. The nearest is ${nearestKey(word)}.`);
      continue;
    }
    const everyday = EVERYDAY_KEYS.find((other) => simplify(other.word) === simplify(word));
    const written = valueText(name, rest);
    const value = everyday ? parseEveryday(everyday, written, place) : parseParameter(name, written, place);
    if (everyday?.name === 'defocus') values.set('defocus_format', PARAMETER_KEYS.defocus_format.default);
    if (values.has(name) && String(values.get(name)) !== String(value))
      warn(`${name} is given again; this value counts.`);
    values.set(name, value);
  }
  if (values.size === 0) throw new InputError('it holds no parameter. Each line should be "key value".', { file });
  return { parameters: Object.fromEntries(values), warnings };
}

/** Reads one value as it is typed into a form or on the command line. */
export function parseParameter<Name extends KeyName>(
  name: Name,
  text: string,
  place?: Place,
): NonNullable<SearchParameters[Name]> {
  const key = PARAMETER_KEYS[name];
  const isPath = key.kind === 'file' || key.kind === 'folder';
  return parseValue(name, key, isPath ? text : text.trim(), place) as NonNullable<SearchParameters[Name]>;
}

/** Letter case, underscores and hyphens do not tell keys apart. */
function simplify(word: string): string {
  return word.toLowerCase().replace(/[-_]/g, '');
}

function nearestKey(word: string): string {
  const distances = SPELLINGS.map((spelling) => distance(simplify(word).slice(0, 40), simplify(spelling.word)));
  return SPELLINGS[distances.indexOf(Math.min(...distances))].word;
}

function splitLine(line: string): { word?: string; rest: string } {
  const match = /^[\s,;"]*([^\s=:,;"#]+)"?\s*[=:,;]?/.exec(line);
  return { word: match?.[1], rest: line.slice(match?.[0].length).trim() };
}

/** The value without its comment, its quotes, and the empty cells that a spreadsheet adds. */
function valueText(name: KeyName, rest: string): string {
  const closing = CLOSING_QUOTES[rest[0]];
  if (closing) {
    const match = new RegExp(`^.((?:[^${closing}]|${closing}{2})*)${closing}[\\s,;"]*(?:#.*)?$`).exec(rest);
    if (match) return match[1].replaceAll(closing + closing, closing);
  }
  // A name may hold a #, so there it starts a comment only after a separator.
  const isName = ['file', 'folder', 'text'].includes(PARAMETER_KEYS[name].kind);
  const commentStart = rest.search(isName ? /(^|[\s,;])#/ : /#/);
  let end = commentStart < 0 ? rest.length : commentStart;
  while (end > 0 && /[\s,;]/.test(rest[end - 1])) end--;
  return rest.slice(0, end);
}
