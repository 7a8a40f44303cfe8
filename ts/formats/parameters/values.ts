import { InputError, type Place } from '../../errors';
import { isAmbiguousNumber, parseNumber } from '../numbers';
import { quoted } from '../text';
import type { ChoiceKey, NumberKey, NumbersKey, ParameterKey, ParameterValue } from './key';

const FLAG_WORDS = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

/** Reads the text of one value, which has neither a comment nor quotes round it. */
export function parseValue(name: string, key: ParameterKey, text: string, place: Place = {}): ParameterValue {
  const fail = (cause: string): never => {
    throw new InputError(`${name} ${cause}`, place);
  };
  if (text === '') fail('has no value. Give one, or leave it out.');
  switch (key.kind) {
    case 'number':
      return readNumber(key, text, fail);
    case 'numbers':
      return readNumbers(key, text, fail);
    case 'flag': {
      const number = parseNumber(text);
      if (number === 0 || number === 1) return number === 1;
      return FLAG_WORDS.get(text.toLowerCase()) ?? fail(`must be 0 or 1, not ${quoted(text)}.`);
    }
    case 'choice':
      return readChoice(key, text, fail);
    case 'choices': {
      const words = text.split(/[\s,;]+/).filter((word) => word !== '' && word.toLowerCase() !== 'none');
      return [...new Set(words.map((word) => readChoice(key, word, fail)))];
    }
    default:
      return /\p{Cc}/u.test(text.replaceAll('\t', ' ')) ? fail('holds a control character or a line break.') : text;
  }
}

type Fail = (cause: string) => never;

function readNumber(key: NumberKey, text: string, fail: Fail): number {
  const written = withoutBrackets(text);
  const [low, high] = key.range;
  const fits = (value: number): boolean => value >= low && value <= high;
  const unit = key.unit ? ` ${key.unit}` : '';
  let value = parseNumber(written) ?? fail(`must be one number${unit && `, in${unit}`}, not ${quoted(text)}.`);
  if (isAmbiguousNumber(written)) {
    const thousands = Number(written.replace(',', ''));
    if (fits(value) && fits(thousands)) fail(`${written} could be ${value} or ${thousands}. Write one of those.`);
    if (fits(thousands)) value = thousands;
  }
  if (!fits(value)) {
    const mistaken = Object.entries(key.mistakenUnits ?? {}).find(([, size]) => fits(value * size));
    if (!mistaken) return fail(`must lie between ${low} and ${high}${unit}, and is ${value}.`);
    const meant = Number((value * mistaken[1]).toPrecision(6));
    fail(`${value} seems to be in ${mistaken[0]}, but must be ${unit ? `in${unit}` : 'a fraction'}: write ${meant}.`);
  }
  return key.whole && !Number.isInteger(value) ? fail(`must be a whole number, and is ${value}.`) : value;
}

function readNumbers(key: NumbersKey, text: string, fail: Fail): number[] {
  // A comma is a decimal mark only if other separators already give the right count.
  const split = (separators: RegExp): string[] => withoutBrackets(text).split(separators).filter(Boolean);
  const spaced = split(/,?[\s;]+,?/);
  const isOne = key.ofOne && spaced.length === 1 && parseNumber(unquote(spaced[0])) !== undefined;
  const fields = isOne || spaced.length === key.parts.length ? spaced : spaced.length === 1 ? split(/,/) : [];
  const written = fields.map((field) => parseNumber(unquote(field)) ?? NaN);
  const values = isOne ? key.ofOne!(written[0]) : written;
  if (values.length !== key.parts.length || values.some(Number.isNaN)) {
    const wanted = `${key.parts.length} numbers (${key.parts.join(', ')}; in ${key.unit})${key.ofOne ? ' or one' : ''}`;
    fail(`must be ${wanted}, not ${quoted(text)}.`);
  }
  const unclear = fields.find((field) => isAmbiguousNumber(unquote(field)));
  if (unclear) fail(`has ${unclear}, whose comma could mark decimals or thousands. Write it with a point, or none.`);
  const [low, high] = key.range;
  const outside = values.findIndex((value) => value < low || value > high);
  if (outside >= 0)
    fail(`has ${values[outside]} for "${key.parts[outside]}", which must lie between ${low} and ${high}.`);
  return values;
}

function readChoice(key: ChoiceKey, text: string, fail: Fail): string {
  const choice = key.choices.find((choice) => choice.toLowerCase() === text.toLowerCase());
  return choice ?? fail(`must be one of ${key.choices.join(', ')}, not ${quoted(text)}.`);
}

/** SMAP reads values as MATLAB does, so [1 2 3] is common. */
function withoutBrackets(text: string): string {
  return text.startsWith('[') && text.endsWith(']') ? text.slice(1, -1).trim() : text;
}

function unquote(field: string): string {
  return field.replace(/^"(.*)"$/, '$1');
}
