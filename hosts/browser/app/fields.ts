/** The usual kinds of field. */
import { InputError } from '../../../ts/errors';
import { isAmbiguousNumber, parseNumber } from '../../../ts/formats/numbers';
import type { Field } from './page';

export function numberField(field: Field, low: number, high: number, { whole = false } = {}): Field {
  function parse(text: string): number {
    if (isAmbiguousNumber(text)) throw new InputError('The comma could mean two things. Use a point, or no separator.');
    const value = parseNumber(text);
    if (value === undefined || (whole && !Number.isInteger(value))) {
      throw new InputError(`It must be a ${whole ? 'whole ' : ''}number.`);
    }
    if (!(value >= low && value <= high)) throw new InputError(`It must be from ${low} to ${high}.`);
    return value;
  }
  return { ...field, parse };
}

/** Its value is true or false. Give "yes" or "no" as its fallback. */
export function flagField(field: Field): Field {
  return { ...field, choices: ['yes', 'no'], parse: (text) => text === 'yes' };
}
