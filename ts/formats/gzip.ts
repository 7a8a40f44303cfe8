/** Unpacks gzip, with a limit on size and a check of its checksums. */
import { Gunzip } from 'fflate';
import { InputError } from '../errors';
import { startsWith, toBytes, viewOf, type BinaryInput } from './bytes';

export { startsWith };

const MAX_UNPACKED_BYTES = 2 ** 31;
/** Deflate expands at most this much, which bounds what one piece of input can allocate. */
const MAX_EXPANSION = 1032;
const PIECE_BYTES = 2 ** 15;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

function crcOf(bytes: Uint8Array): number {
  let crc = -1;
  for (let index = 0; index < bytes.length; index++) crc = CRC_TABLE[(crc ^ bytes[index]) & 255] ^ (crc >>> 8);
  return ~crc;
}

const OTHER_ARCHIVES: [name: string, magic: number[]][] = [
  ['zip', [0x50, 0x4b, 3, 4]],
  ['bzip2', [0x42, 0x5a, 0x68, 0x39]],
  ['xz', [0xfd, 0x37, 0x7a, 0x58]],
  ['zstd', [0x28, 0xb5, 0x2f, 0xfd]],
];

export function isGzip(bytes: Uint8Array): boolean {
  return startsWith(bytes, [0x1f, 0x8b, 8]);
}

export function joinBytes(pieces: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let position = 0;
  for (const piece of pieces) {
    joined.set(piece, position);
    position += piece.length;
  }
  return joined;
}

/** The content of a gzip file, known by its first bytes and not by its name. Other bytes come back as they are. */
export function unpack(input: BinaryInput, file?: string, maxBytes = MAX_UNPACKED_BYTES): Uint8Array {
  const bytes = toBytes(input);
  const archive = OTHER_ARCHIVES.find(([, magic]) => startsWith(bytes, magic));
  if (archive) throw new InputError(`it is a ${archive[0]} archive. Unpack it first; only gzip is read.`, { file });
  if (!isGzip(bytes)) return bytes;

  const damaged = new InputError('the gzip data is cut short or damaged. Copy or download the file again.', { file });
  const limit = `the limit of ${Math.round(maxBytes / 2 ** 20)} MiB`;
  if (bytes.length < 18) throw damaged;
  const view = viewOf(bytes);
  const statedBytes = view.getUint32(bytes.length - 4, true);
  if (statedBytes > maxBytes) {
    if (statedBytes > MAX_EXPANSION * bytes.length) throw damaged;
    throw new InputError(`the gzip data is cut short, or unpacks to more than ${limit}.`, { file });
  }

  const pieces: Uint8Array[] = [];
  const members: { packedEnd: number; end: number }[] = [];
  let total = 0;
  const stream = new Gunzip((piece) => {
    total += piece.length;
    if (total > maxBytes) throw new InputError(`it unpacks to more than ${limit}.`, { file });
    pieces.push(piece);
  });
  stream.onmember = (packedEnd) => members.push({ packedEnd, end: total });
  try {
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      stream.push(bytes.subarray(start, start + PIECE_BYTES), start + PIECE_BYTES >= bytes.length);
    }
  } catch (error) {
    throw error instanceof InputError ? error : damaged;
  }
  members.push({ packedEnd: bytes.length, end: total });

  // fflate checks neither the checksum nor the length that end each member.
  const unpacked = joinBytes(pieces);
  members.forEach(({ packedEnd, end }, index) => {
    const member = unpacked.subarray(members[index - 1]?.end, end);
    const crc = view.getInt32(packedEnd - 8, true);
    const length = view.getUint32(packedEnd - 4, true);
    if (length !== member.length || crc !== crcOf(member)) throw damaged;
  });
  return unpacked;
}

/** At most `count` bytes from the start of a file's content. The file may be cut short, and damage is passed over. */
export function unpackStart(bytes: Uint8Array, count: number): Uint8Array {
  if (!isGzip(bytes)) return bytes.subarray(0, count);
  const pieces: Uint8Array[] = [];
  let total = 0;
  const stream = new Gunzip((piece) => {
    pieces.push(piece);
    total += piece.length;
  });
  try {
    for (let start = 0; start < bytes.length && total < count; start += PIECE_BYTES) {
      stream.push(bytes.subarray(start, start + PIECE_BYTES));
    }
  } catch {
    // Reading the whole file names the damage.
  }
  return joinBytes(pieces).subarray(0, count);
}
