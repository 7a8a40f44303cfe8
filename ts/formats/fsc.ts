/** Tables of Fourier shell correlations. */
import { InputError } from '../errors';
import { readNumberRows } from './numbers';
import { textLines, type TextInput } from './text';

/** A Fourier shell correlation. */
export interface Fsc {
  /** The middle of each shell, in cycles per Å, rising. */
  frequency: Float64Array;
  correlation: Float64Array;
}

/** The curves of a file whose first column is the frequency, and whose others are correlations. */
export function readFscs(input: TextInput, file?: string): Fsc[] {
  const rows = readNumberRows(textLines(input, file), file, 2);
  if (rows.length < 2)
    throw new InputError('an FSC needs two or more rows of a frequency and a correlation.', { file });
  const columns = rows[0].values.length;
  rows.forEach(({ line, values }, row) => {
    const refuse = (cause: string): never => {
      throw new InputError(`${cause}. Is this an FSC file?`, { file, line });
    };
    if (values.length !== columns) refuse(`it has ${values.length} columns, and the first row has ${columns}`);
    if (!(values[0] >= 0 && values[0] < Infinity) || values[0] <= rows[row - 1]?.values[0])
      refuse('the frequency does not rise');
    if (!values.slice(1).every((value) => Math.abs(value) <= 1.001)) refuse('a correlation is not between −1 and 1');
  });
  const column = (index: number): Float64Array => Float64Array.from(rows, ({ values }) => values[index]);
  return Array.from({ length: columns - 1 }, (_, curve) => ({ frequency: column(0), correlation: column(curve + 1) }));
}
