// Damaged files never give a crash or a wrong kind of result, and files that are still good are read.
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { unpack } from '../../ts/formats/gzip';
import { readAtoms, readMrc, writeMrc } from '../../ts/formats/index';
import { decodeText } from '../../ts/formats/text';
import { fuzz, isFiniteThroughout } from '../support/fuzz';
import { PDB, SAMPLES } from './samples';

const TOKENS = [
  '',
  ' ',
  '\n',
  '\n;',
  '"',
  "'",
  '#',
  '?',
  '.',
  ',',
  '-',
  '(',
  ')',
  '_',
  '0',
  '1e308',
  '9e99',
  'NaN',
  '999999999',
  '1-999999999',
  'loop_\n',
  '\ndata_\n',
  '\nATOM  ',
  '\nEND\n',
  '\0',
  'constructor',
];
const edits = fc.array(
  fc.tuple(
    fc.nat(),
    fc.constantFrom(0, 1, 1, 3, 12, 80, 1e4),
    fc.oneof(fc.constantFrom(...TOKENS), fc.string({ maxLength: 3 })),
  ),
  { minLength: 1, maxLength: 4 },
);

function edited(text, changes) {
  return changes.reduce((current, [place, removed, added]) => {
    const start = place % (current.length + 1);
    return current.slice(0, start) + added + current.slice(start + removed);
  }, text);
}

const ncs = { name: 'PDB with NCS', text: PDB, read: (text) => readAtoms(text, 'sample', { ncs: true }) };

test.for([...SAMPLES, ncs])('damaged $name gives finite numbers or our own error', ({ text, read }) =>
  fuzz(edits, (changes) => read(edited(text, changes)), isFiniteThroughout),
);

const MAP = { size: [5, 4, 3], pixelAngstrom: 1.5, values: new Float32Array(60).map((_, index) => index) };
const MRC = writeMrc(MAP);

function withWords(changes) {
  const bytes = MRC.slice();
  for (const [word, value] of changes) new DataView(bytes.buffer).setInt32(4 * word, value, true);
  return bytes;
}

test('a damaged MRC header gives no more values than the file has bytes, or our own error', () => {
  const word = fc.tuple(fc.nat(55), fc.oneof(fc.integer(), fc.integer({ min: -2, max: 16 })));
  const length = fc.oneof(fc.constant(MRC.length), fc.nat(MRC.length));
  return fuzz(
    fc.record({ changes: fc.array(word, { maxLength: 4 }), length }),
    ({ changes, length }) => readMrc(withWords(changes).subarray(0, length)),
    (map, { length }) => map.values.length <= length && isFiniteThroughout([map.pixelAngstrom, map.originAngstrom]),
  );
});

test("an MRC file is read whatever its header's statistics, spare words and labels hold", () => {
  const unneeded = fc.oneof(
    ...[
      [19, 21],
      [28, 37],
      [54, 255],
    ].map(([min, max]) => fc.integer({ min, max })),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(unneeded, fc.integer())), (changes) => {
      expect(readMrc(withWords(changes))).toMatchObject(MAP);
    }),
  );
});

const PACKED = gzipSync(PDB);
const withByte = (at, byte) => Uint8Array.from(PACKED, (value, index) => (index === at ? byte : value));
const isOriginal = (bytes) => new TextDecoder().decode(bytes) === PDB;

test('damaged gzip gives the original or our own error', () => {
  const place = fc.integer({ min: 3, max: PACKED.length });
  return fuzz(
    fc.tuple(place, fc.nat(255), fc.oneof(fc.constant(PACKED.length), place)),
    ([at, byte, length]) => unpack(withByte(at, byte).subarray(0, length)),
    isOriginal,
  );
});

test('gzip is read whatever time and system its header names', () => {
  fc.assert(
    fc.property(fc.integer({ min: 4, max: 9 }), fc.nat(255), (at, byte) => isOriginal(unpack(withByte(at, byte)))),
  );
});

test('any bytes give text with plain line ends, or our own error', () =>
  fuzz(fc.uint8Array({ maxLength: 64, size: 'max' }), decodeText, (text) => !text.includes('\r')));

test('any printable text in UTF-8 is read as it was written', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), (text) => decodeText(new TextEncoder().encode(text)) === text),
  );
});
