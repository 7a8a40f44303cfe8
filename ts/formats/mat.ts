/** Writes MATLAB's Level 5 MAT-file, as MathWorks' "MAT-File Format" lays it out. */
import { bytesOf } from './bytes';
import { joinBytes } from './gzip';

/** A number, a row vector, or a matrix given row by row. */
export type MatValue = number | readonly number[] | readonly (readonly number[])[];

const HEADER_BYTES = 128;
const HEADER_TEXT_BYTES = 116;
const FIELD_NAME_BYTES = 32;
const DATA_TYPE = { int8: 1, int32: 5, uint32: 6, double: 9, matrix: 14 };
const ARRAY_CLASS = { struct: 2, double: 6 };

/** A file with one variable: a column of structs, one for each of `rows`, whose fields are doubles. */
export function writeMatStructs<Field extends string>(
  name: string,
  fields: readonly Field[],
  rows: readonly Record<Field, MatValue>[],
): Uint8Array {
  const header = new Uint8Array(HEADER_BYTES);
  header.set(ascii('MATLAB 5.0 MAT-file, written by Ewald'.padEnd(HEADER_TEXT_BYTES)));
  // Version 0x0100 and the letters MI, both as little-endian 16-bit numbers.
  header.set([0x00, 0x01, ...ascii('IM')], HEADER_BYTES - 4);
  // The length of the field names is the one element that MATLAB expects in the small, 8-byte form.
  const nameLength = bytesOf(Uint32Array.of((4 << 16) | DATA_TYPE.int32, FIELD_NAME_BYTES));
  const names = element(DATA_TYPE.int8, ascii(fields.map((field) => field.padEnd(FIELD_NAME_BYTES, '\0')).join('')));
  const values = rows.flatMap((row) => fields.map((field) => doubleArray(row[field])));
  return joinBytes([header, array(ARRAY_CLASS.struct, [rows.length, 1], name, [nameLength, names, ...values])]);
}

function doubleArray(value: MatValue): Uint8Array {
  const vector = typeof value === 'number' ? [value] : value;
  const rows = (typeof vector[0] === 'number' ? [vector] : vector) as number[][];
  const byColumn = Float64Array.from(rows[0].flatMap((_, column) => rows.map((row) => row[column])));
  return array(ARRAY_CLASS.double, [rows.length, rows[0].length], '', [element(DATA_TYPE.double, bytesOf(byColumn))]);
}

function array(arrayClass: number, size: number[], name: string, content: Uint8Array[]): Uint8Array {
  const flags = element(DATA_TYPE.uint32, bytesOf(Uint32Array.of(arrayClass, 0)));
  const dimensions = element(DATA_TYPE.int32, bytesOf(Int32Array.from(size)));
  return element(DATA_TYPE.matrix, joinBytes([flags, dimensions, element(DATA_TYPE.int8, ascii(name)), ...content]));
}

/** A tag, then the data, padded to a multiple of 8 bytes. */
function element(type: number, data: Uint8Array): Uint8Array {
  return joinBytes([bytesOf(Uint32Array.of(type, data.length)), data, new Uint8Array(-data.length & 7)]);
}

function ascii(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}
