/** A table in NumPy's .npy format: one row after another, each with the same named fields. cryoSPARC's .cs is one. */
import { InputError } from '../errors';
import { startsWith, viewOf } from './bytes';
import { checkRowCount } from './text';

const MAX_HEADER_BYTES = 2 ** 20;
/** Such as ('ctf/df1_A', '<f4') or ('blob/shape', '<u4', (2,)). */
const FIELD = /\(\s*u?'([^']*)'\s*,\s*'([<>|=]?)([a-zA-Z?])(\d*)'\s*(?:,\s*\(([\d\s,L]*)\)\s*)?\)/g;

interface Field {
  offset: number;
  /** NumPy's letter: f, i and u for numbers, S for bytes, U for UTF-32. */
  kind: string;
  bytes: number;
  littleEndian: boolean;
}

export interface NpyTable {
  rowCount: number;
  fields: string[];
  /** Undefined if there is no such field of numbers. Of an array, its first value. */
  number(field: string, row: number): number | undefined;
  /** Undefined if there is no such field of text. */
  text(field: string, row: number): string | undefined;
}

function readNumber(view: DataView, at: number, { kind, bytes, littleEndian }: Field): number | undefined {
  // A 32-bit float has seven digits, and those after them are noise.
  if (kind === 'f' && bytes === 4) return Number(view.getFloat32(at, littleEndian).toPrecision(7));
  if (kind === 'f' && bytes === 8) return view.getFloat64(at, littleEndian);
  if (kind === 'u' && bytes === 4) return view.getUint32(at, littleEndian);
  if (kind === 'i' && bytes === 4) return view.getInt32(at, littleEndian);
  if ('iu'.includes(kind) && bytes === 8) return Number(view.getBigInt64(at, littleEndian));
  return undefined;
}

function readText(data: Uint8Array, { kind, littleEndian }: Field): string | undefined {
  if (kind === 'S') return new TextDecoder().decode(data).split('\0', 1)[0];
  if (kind !== 'U') return undefined;
  const view = viewOf(data);
  const codes = Array.from({ length: data.length / 4 }, (_, index) => view.getUint32(4 * index, littleEndian));
  const characters = codes.map((code) => String.fromCodePoint(Math.min(code, 0x10ffff)));
  return characters.join('').split('\0', 1)[0];
}

export function readNpyTable(bytes: Uint8Array, file?: string): NpyTable {
  const fail = (cause: string): InputError => new InputError(cause, { file });
  if (!startsWith(bytes, '\x93NUMPY') || bytes.length < 12) throw fail("it is not in NumPy's format.");
  const view = viewOf(bytes);
  const isFirstVersion = bytes[6] === 1;
  const headerStart = isFirstVersion ? 10 : 12;
  const headerBytes = isFirstVersion ? view.getUint16(8, true) : view.getUint32(8, true);
  if (headerBytes > MAX_HEADER_BYTES) throw fail(`its header is over the limit of ${MAX_HEADER_BYTES} bytes.`);
  const dataStart = headerStart + headerBytes;
  const header = new TextDecoder().decode(bytes.subarray(headerStart, dataStart));
  const rowCount = Number(/'shape':\s*\((\d+)L?,\s*\)/.exec(header)?.[1]);

  const fields = new Map<string, Field>();
  let rowBytes = 0;
  for (const [, name, order, kind, width, shape] of header.matchAll(FIELD)) {
    if (kind === 'O') throw fail('it holds pickled Python objects, which are not read. Export the table again.');
    const field = {
      offset: rowBytes,
      kind,
      bytes: Number(width) * (kind === 'U' ? 4 : 1),
      littleEndian: order !== '>',
    };
    const count = (shape?.match(/\d+/g) ?? []).reduce((product, length) => product * Number(length), 1);
    if (count > 0) fields.set(name, field);
    rowBytes += field.bytes * count;
  }
  if (!(rowBytes > 0 && rowCount >= 0)) throw fail('it is a NumPy array, but no table with named fields.');
  checkRowCount(rowCount, file);
  // An exact fit also shows that no field was misread.
  const needed = dataStart + rowCount * rowBytes;
  if (bytes.length !== needed) {
    throw fail(`it is cut short or damaged: ${rowCount} rows need ${needed} bytes, and it has ${bytes.length}.`);
  }

  const startOf = (field: Field, row: number): number => dataStart + row * rowBytes + field.offset;
  return {
    rowCount,
    fields: [...fields.keys()],
    number(name, row) {
      const field = fields.get(name);
      return field && readNumber(view, startOf(field, row), field);
    },
    text(name, row) {
      const field = fields.get(name);
      return field && readText(bytes.subarray(startOf(field, row), startOf(field, row) + field.bytes), field);
    },
  };
}
