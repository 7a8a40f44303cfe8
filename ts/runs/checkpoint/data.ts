/** A checkpoint's binary files. All numbers are little-endian. */
import { join } from 'pathe';
import { bytesOf } from '../../formats/bytes';
import type { ScanCommit } from '../../matching/scan/record';
import type { Host } from '../host';
import { damaged, type ShardState } from './state';

export type JournalEntry = Pick<ScanCommit, 'hits' | 'templateSds'>;

/** An entry is 32-bit words: the counts of hits and SDs, a checksum, the hits' four columns, and the SDs' two. */
const HEADER_WORDS = 3;

/** A multiplicative hash of 32-bit words: enough to notice damage, and as fast as a disk. */
export function checksum(values: Uint32Array | Float64Array): number {
  const words = new Int32Array(values.buffer, values.byteOffset, values.byteLength / 4);
  let hash = words.length + 1;
  for (let index = 0; index < words.length; index++) {
    hash = Math.imul((hash ^ (hash >>> 15)) + words[index], 0x9e3779b1);
  }
  return hash >>> 0;
}

export function encodeEntry({ hits, templateSds }: JournalEntry): Uint8Array {
  const columns = [
    hits.orientations,
    hits.pixels,
    hits.planes,
    hits.values,
    templateSds.orientations,
    templateSds.values,
  ];
  const words = new Uint32Array(columns.reduce((total, column) => total + column.length, HEADER_WORDS));
  let offset = HEADER_WORDS;
  for (const column of columns) {
    words.set(new Uint32Array(column.buffer, column.byteOffset, column.length), offset);
    offset += column.length;
  }
  words.set([hits.values.length, templateSds.values.length, checksum(words.subarray(HEADER_WORDS))]);
  return bytesOf(words);
}

export async function* readJournal(
  host: Host,
  folder: string,
  journal: ShardState['journals'][number],
): AsyncIterable<JournalEntry> {
  const path = join(folder, journal.file);
  await requireBytes(host, path, journal.bytes);
  const file = await host.files.open(path, 'read');
  try {
    for (let position = 0; position < journal.bytes;) {
      const header = new Uint32Array(HEADER_WORDS);
      await file.read(bytesOf(header), position);
      position += header.byteLength;
      const [hitCount, sdCount, expected] = header;
      const wordCount = 4 * hitCount + 2 * sdCount;
      if (position + 4 * wordCount > journal.bytes) throw damaged(path);
      const words = new Uint32Array(wordCount);
      position += await file.read(bytesOf(words), position);
      if (checksum(words) !== expected) throw damaged(path);
      const whole = (start: number, count: number): Uint32Array => words.subarray(start, start + count);
      const real = (start: number, count: number): Float32Array => new Float32Array(words.buffer, 4 * start, count);
      yield {
        hits: {
          orientations: whole(0, hitCount),
          pixels: whole(hitCount, hitCount),
          planes: whole(2 * hitCount, hitCount),
          values: real(3 * hitCount, hitCount),
        },
        templateSds: { orientations: whole(4 * hitCount, sdCount), values: real(4 * hitCount + sdCount, sdCount) },
      };
    }
  } finally {
    await file.close();
  }
}

export async function readSums(host: Host, folder: string, stored: ShardState['sums'][number]): Promise<Float64Array> {
  const path = join(folder, stored.file);
  await requireBytes(host, path, 8 * stored.length);
  const values = new Float64Array(stored.length);
  const file = await host.files.open(path, 'read');
  await file.read(bytesOf(values), 0).finally(() => file.close());
  if (checksum(values) !== stored.checksum) throw damaged(path);
  return values;
}

export function addInto(total: Float64Array, values: Float64Array): Float64Array {
  if (total.length !== values.length) throw new Error("A checkpoint's sums do not fit this search.");
  for (let index = 0; index < total.length; index++) total[index] += values[index];
  return total;
}

/** Finds a lost or cut file at once, without reading any. */
export async function checkFilesArePresent(host: Host, folder: string, state: ShardState): Promise<void> {
  for (const { file, bytes } of state.journals) await requireBytes(host, join(folder, file), bytes);
  for (const { file, length } of state.sums) await requireBytes(host, join(folder, file), 8 * length);
}

async function requireBytes(host: Host, path: string, bytes: number): Promise<void> {
  const status = await host.files.status(path);
  if (!status || status.bytes < bytes) throw damaged(path);
}
