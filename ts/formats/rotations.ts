/** SMAP's list of rotations: three lines a matrix, each with the matrix's number and one of its rows. */
import { InputError } from '../errors';
import { orthonormalise, type Rotation } from '../math/rotation';
import { parseNumber } from './numbers';
import { decodeText, quoted } from './text';

const MAX_ROTATIONS = 4_000_000;
const MAX_LINE_CHARACTERS = 1000;
/** Lets entries be rounded to two decimals. */
const TOLERANCE = 0.03;
const ROTATIONS_PER_PIECE = 4096;

/**
 * Reads a rotations file into exact rotations, nine numbers each, row by row. The matrices' numbers may be left out,
 * and a matrix may stand on one line.
 */
export function readRotations(bytes: Uint8Array, file: string): Float32Array {
  const text = decodeText(bytes, file);
  let rowCount = 0;
  for (const rowStarts = /^[ \t]*[-\d]/gm; rowStarts.test(text);)
    if (++rowCount > 3 * MAX_ROTATIONS) throw tooMany(file);

  let matrices = new Float32Array(9 * 1024);
  let count = 0;
  let entries: number[] = [];
  let label: number | undefined;
  let lastLine: number | undefined;
  for (const { line, values } of numberRows(text, file)) {
    const place = { file, line };
    lastLine = line;
    if (values.length % 3 === 1) {
      const number = values.shift() as number;
      if (!Number.isInteger(number)) {
        throw new InputError(
          `it starts with ${number}, where a matrix's number should be. Quaternions are not read.`,
          place,
        );
      }
      if (entries.length > 0 && number !== label) throw new InputError(`matrix ${label} lacks a row.`, place);
      label = number;
    }
    entries.push(...values);
    if (entries.length < 9) continue;
    const fault = faultOf(entries);
    if (fault) throw new InputError(`the matrix that ends here is no rotation: ${fault}.`, place);
    if (count === MAX_ROTATIONS) throw tooMany(file);
    if (9 * count === matrices.length) {
      const larger = new Float32Array(2 * matrices.length);
      larger.set(matrices);
      matrices = larger;
    }
    matrices.set(orthonormalise(entries), 9 * count++);
    entries = [];
  }
  if (entries.length > 0) throw new InputError('it ends inside a matrix. Is it cut short?', { file, line: lastLine });
  if (count === 0)
    throw new InputError('it holds no rotation. Each takes three lines: its number, then a row.', { file });
  return matrices.slice(0, 9 * count);
}

/** The text of a rotations file, in pieces. */
export function* writeRotations(rotations: { count: number; at(index: number): Rotation }): Iterable<string> {
  for (let start = 0; start < rotations.count; start += ROTATIONS_PER_PIECE) {
    const lines: string[] = [];
    for (let index = start; index < Math.min(rotations.count, start + ROTATIONS_PER_PIECE); index++) {
      const label = String(index + 1).padStart(7);
      const r = rotations.at(index).map((entry) => entry.toFixed(6));
      for (const row of [0, 3, 6]) lines.push(`${label}\t${r[row]}\t${r[row + 1]}\t${r[row + 2]}\n`);
    }
    yield lines.join('');
  }
}

/** The lines of numbers, which must all be as long. Comments, and titles above the first, are passed over. */
function* numberRows(text: string, file: string): Iterable<{ line: number; values: number[] }> {
  let width: number | undefined;
  for (let start = 0, line = 1; start < text.length; line++) {
    const lineBreak = text.indexOf('\n', start);
    const end = lineBreak < 0 ? text.length : lineBreak;
    const fields = splitFields(text.slice(start, Math.min(end, start + MAX_LINE_CHARACTERS)));
    const isLong = end - start > MAX_LINE_CHARACTERS;
    start = end + 1;
    if (fields.length === 0) continue;
    if (isLong) throw new InputError(`it is over ${MAX_LINE_CHARACTERS} characters.`, { file, line });
    const values = fields.map((field) => parseNumber(field) ?? NaN);
    const wordCount = values.filter((value) => !Number.isFinite(value)).length;
    if (width === undefined && wordCount > 0 && (!Number.isFinite(values[0]) || values.length < 3)) continue;
    if (wordCount > 0) {
      const word = fields[values.findIndex((value) => !Number.isFinite(value))];
      throw new InputError(`${quoted(word)} is no number.`, { file, line });
    }
    width ??= values.length;
    if (values.length !== width || ![3, 4, 9, 10].includes(width)) {
      const wanted = values.length === width ? "a matrix's number and one row of it" : `${width}, as above`;
      throw new InputError(`it has ${values.length} number(s), and should have ${wanted}.`, { file, line });
    }
    yield { line, values };
  }
}

/** A comma is a decimal mark where something else already parts the fields. */
function splitFields(line: string): string[] {
  const content = line.split(/[#%]/, 1)[0].replaceAll('"', '');
  const fields = content.split(/,*[\s;][\s;,]*/).filter(Boolean);
  return fields.length === 1 ? fields[0].split(',').filter(Boolean) : fields;
}

function tooMany(file: string): InputError {
  return new InputError(`it passes the limit of ${MAX_ROTATIONS.toLocaleString('en')} rotations. Use angle_inc.`, {
    file,
  });
}

function faultOf(r: Rotation): string | undefined {
  const dot = (a: number, b: number): number => r[a] * r[b] + r[a + 1] * r[b + 1] + r[a + 2] * r[b + 2];
  const errors = [dot(0, 0) - 1, dot(3, 3) - 1, dot(6, 6) - 1, dot(0, 3), dot(0, 6), dot(3, 6)];
  if (!errors.every((error) => Math.abs(error) < TOLERANCE)) return 'its rows are not perpendicular unit vectors';
  const determinant =
    r[0] * (r[4] * r[8] - r[5] * r[7]) - r[1] * (r[3] * r[8] - r[5] * r[6]) + r[2] * (r[3] * r[7] - r[4] * r[6]);
  return determinant < 0 ? 'it mirrors' : undefined;
}
