/** Turns a text file's bytes into text, whatever its encoding and line ends. */
import { InputError } from '../errors';
import { startsWith, type BinaryInput } from './bytes';
import { unpack } from './gzip';

/** A text file's bytes, gzipped or not, or its text. */
export type TextInput = BinaryInput | string;

/** Just under the longest string that V8 can hold. */
const MAX_TEXT_BYTES = 500 * 2 ** 20;
const MAX_LINES = 20_000_000;
const MAX_LINE_CHARACTERS = 10_000_000;
/** Of a table whose rows each become an object. */
const MAX_ROWS = 2_000_000;

function decodeStrictly(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Known by its byte-order mark or, without one, by the zero half of each ASCII character. */
function utf16Encoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, [0xff, 0xfe])) return 'utf-16le';
  if (startsWith(bytes, [0xfe, 0xff])) return 'utf-16be';
  const pairs = Math.min(bytes.length >> 1, 1024);
  const zeros = [0, 0];
  for (let index = 0; index < 2 * pairs; index++) if (bytes[index] === 0) zeros[index & 1]++;
  if (Math.abs(zeros[1] - zeros[0]) <= pairs / 2) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/**
 * Western text often passes as CP932 too ("és" is a rare kanji). Japanese shows itself by its kana, common kanji and
 * symbols, whose first bytes are 0x81 to 0x9f: Windows-1252 has only lone punctuation there.
 */
function looksJapanese(bytes: Uint8Array): boolean {
  const isLead = (byte: number): boolean => byte >= 0x81 && byte <= 0x9f;
  return bytes.some(
    (byte, index) =>
      isLead(byte) &&
      (byte <= 0x83 || bytes[index + 1] >= 0x80 || (bytes[index + 1] >= 0x40 && isLead(bytes[index + 2]))),
  );
}

/** UTF-8 with a stray byte or two, which legacy text almost never resembles. */
function decodeMostlyUtf8(bytes: Uint8Array): string | undefined {
  const text = new TextDecoder().decode(bytes);
  let balance = 0;
  for (let index = 0; index < text.length; index++) {
    if (text.charCodeAt(index) > 127) balance += text[index] === '\ufffd' ? -1 : 1;
  }
  return balance > 0 ? text : undefined;
}

function decodeBytes(packed: BinaryInput, file?: string): string {
  const bytes = unpack(packed, file, MAX_TEXT_BYTES);
  if (bytes.length > MAX_TEXT_BYTES) {
    throw new InputError(`it is over the limit of ${MAX_TEXT_BYTES / 2 ** 20} MiB for a text file.`, { file });
  }
  const utf16 = utf16Encoding(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  const body = startsWith(bytes, [0xef, 0xbb, 0xbf]) ? bytes.subarray(3) : bytes;
  return (
    decodeStrictly(body, 'utf-8') ??
    (looksJapanese(body) ? decodeStrictly(body, 'shift_jis') : undefined) ??
    decodeMostlyUtf8(body) ??
    // As a stream, since some versions of Node otherwise take a short cut through Latin-1.
    new TextDecoder('windows-1252').decode(body, { stream: true })
  );
}

function checkLines(text: string, file?: string): void {
  const ends = /\r\n?|\n/g;
  for (let line = 1, start = 0; start < text.length; line++) {
    const next = ends.test(text) ? ends.lastIndex : text.length;
    if (line > MAX_LINES) throw new InputError(`it is over the limit of ${MAX_LINES} lines.`, { file });
    if (next - start > MAX_LINE_CHARACTERS) {
      throw new InputError(`it is over the limit of ${MAX_LINE_CHARACTERS} characters a line.`, { file, line });
    }
    start = next;
  }
}

export function checkRowCount(rows: number, file?: string): void {
  if (rows > MAX_ROWS) throw new InputError(`it is over the limit of ${MAX_ROWS} rows. Split it.`, { file });
}

/** The text of a file in UTF-8, UTF-16, CP932 or Windows-1252, gzipped or not, with "\n" for every line end. */
export function decodeText(input: TextInput, file?: string): string {
  const decoded = typeof input === 'string' ? input : decodeBytes(input, file);
  // Instruments pad with zeros, and DOS ends a file with Ctrl-Z.
  let end = decoded.length;
  while (end > 0 && '\0\x1a'.includes(decoded[end - 1])) end--;
  const text = decoded.slice(0, end);
  if (text.includes('\0')) {
    throw new InputError('it holds binary data, where plain text in UTF-8 or UTF-16 is needed.', { file });
  }
  if (text.startsWith('{\\rtf')) throw new InputError('it is rich text (RTF). Save it as plain text.', { file });
  if (text.startsWith('version https://git-lfs')) {
    throw new InputError('it is a Git LFS pointer, not the data. Run "git lfs pull".', { file });
  }
  checkLines(text, file);
  return text.replace(/\r\r\n|\r\n?/g, '\n').replaceAll('\ufeff', '');
}

/** Every line, blank ones too, so that a line's number is its index plus one. */
export function textLines(input: TextInput, file?: string): string[] {
  return decodeText(input, file).split('\n');
}

/** A piece of a user's file, short and printable, in quotes for a message. */
export function quoted(text: string): string {
  return `"${text.slice(0, 60).replace(/\p{Cc}/gu, ' ')}${text.length > 60 ? '…' : ''}"`;
}
