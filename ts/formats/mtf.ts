import { InputError } from '../errors';
import { readNumberRows } from './numbers';
import { isStar, parseStar } from './star/parse';
import { decodeText, type TextInput } from './text';

/** A detector's modulation transfer function, at rising frequencies in cycles per pixel of the detector. */
export interface Mtf {
  cyclesPerPixel: number[];
  values: number[];
}

function readPoints(text: string, file?: string): number[][] {
  if (!isStar(text)) return readNumberRows(text.split('\n'), file, 2).map(({ values }) => values);
  const table = parseStar(text, file).find((candidate) => candidate.has('rlnMtfValue'));
  if (!table) throw new InputError('it has no column _rlnMtfValue.', { file });
  const frequency = table.require('rlnResolutionInversePixel');
  const value = table.require('rlnMtfValue');
  return table.map((row) => [frequency.number(row), value.number(row)]);
}

/** Reads RELION's STAR file of an MTF, or two columns: the frequency, with Nyquist at 0.5, and the value. */
export function readMtf(input: TextInput, file?: string): Mtf {
  const points = readPoints(decodeText(input, file), file);
  const fail = (cause: string): InputError => new InputError(cause, { file });
  if (points.length < 2 || points[0].length !== 2)
    throw fail('an MTF needs two or more rows of a frequency and a value.');
  const [cyclesPerPixel, values] = [0, 1].map((column) => points.map((point) => point[column]));
  if (cyclesPerPixel.some((frequency, row) => (row === 0 ? frequency < 0 : frequency <= cyclesPerPixel[row - 1]))) {
    throw fail('the frequencies in its first column must rise from 0.');
  }
  // A table that ends at 1 is nearly always in fractions of Nyquist, and would be read as a better detector.
  const highest = cyclesPerPixel.at(-1)!;
  if (highest > 0.75 || highest < 0.25) {
    throw fail(`its frequencies end at ${highest}. They must be in cycles per pixel, with Nyquist at 0.5.`);
  }
  if (values.some((value) => value < 0 || value > 1.5) || values[0] === 0) {
    throw fail('its values must fall from about 1, and not below 0. Divide percentages by 100.');
  }
  return { cyclesPerPixel, values };
}
