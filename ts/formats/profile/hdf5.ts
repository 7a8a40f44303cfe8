/** Opens an HDF5 file through jsfive, which is loaded on first use. Its faults become InputErrors. */
// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- every project that reaches this file needs it.
/// <reference path="./jsfive.d.ts" />
import type { Dataset, Group } from 'jsfive';
import { InputError } from '../../errors';
import { startsWith, unpack } from '../gzip';
import { MAX_PROFILE_POINTS } from './profile';

/** A group or a dataset. */
export interface Hdf5Node {
  /** Empty for a dataset. */
  names: string[];
  /** Undefined for a group. */
  shape?: number[];
  child(name: string): Hdf5Node | undefined;
  /** The first of these attributes that is there, as text; otherwise empty. */
  attribute(...names: string[]): string;
  /** A dataset's values, row by row. */
  numbers(): number[];
}

const SIGNATURE = [0x89, 0x48, 0x44, 0x46, 0x0d, 0x0a, 0x1a, 0x0a];
const MAX_BYTES = 2 ** 30;
/** Four columns of the longest profile. */
const MAX_DATASET_VALUES = 4 * MAX_PROFILE_POINTS;
const UNREADABLE =
  'this HDF5 file is cut short or damaged, or is compressed by something other than gzip. Copy it again, or export it as text.';

export const isHdf5 = (bytes: Uint8Array): boolean => startsWith(bytes, SIGNATURE);

export async function openHdf5(packed: Uint8Array, file?: string): Promise<Hdf5Node> {
  const bytes = unpack(packed, file, MAX_BYTES);
  if (!isHdf5(bytes)) throw new InputError('it is not an HDF5 file.', { file });
  if (bytes.length > MAX_BYTES) throw new InputError('it is over the limit of 1 GiB for an HDF5 file.', { file });
  const library = await import('jsfive');

  function guarded<Result>(read: () => Result): Result {
    try {
      return read();
    } catch (error) {
      throw error instanceof InputError ? error : new InputError(UNREADABLE, { file });
    }
  }

  function numbersOf(dataset: Dataset): number[] {
    const count = dataset.shape.reduce((product, length) => product * length, 1);
    if (count > MAX_DATASET_VALUES) {
      throw new InputError(`a dataset has ${count} values, over the limit of ${MAX_DATASET_VALUES}.`, { file });
    }
    const values = Array.from(dataset.value, Number);
    if (values.length !== count) throw new InputError(UNREADABLE, { file });
    return values.map((value) => (Number.isFinite(value) ? value : NaN));
  }

  function nodeOf(item: Group | Dataset): Hdf5Node {
    const attribute = (...names: string[]): string =>
      guarded(() => String(names.map((name) => item.attrs[name]).find((value) => value !== undefined) ?? ''))
        .replaceAll('\0', '')
        .trim();
    if (item instanceof library.Dataset) {
      const numbers = (): number[] => guarded(() => numbersOf(item));
      return { names: [], shape: item.shape, child: () => undefined, attribute, numbers };
    }
    const names = item.keys;
    const known = new Set(names);
    const child = (name: string): Hdf5Node | undefined =>
      guarded(() => {
        const found = known.has(name) && item.get(name);
        return found ? nodeOf(found) : undefined;
      });
    return { names, child, attribute, numbers: () => [] };
  }

  // jsfive wants a buffer that holds the file and nothing else.
  return guarded(() => nodeOf(new library.File(new Uint8Array(bytes).buffer, file)));
}
