import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../ts/errors';
import { unpack } from '../../ts/formats/gzip';
import { readAtoms, readMrc, writeMrc } from '../../ts/formats/index';
import { decodeText } from '../../ts/formats/text';
import { PDB, SAMPLES } from './samples';

const numRuns = Number(process.env.EWALD_FUZZ_RUNS ?? 2000);

/** The result, or undefined after an error of our own. Any other error fails the test. */
function tolerate(read) {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function isFiniteThroughout(value) {
  if (typeof value === 'number') return Number.isFinite(value);
  return typeof value !== 'object' || Object.values(value).every(isFiniteThroughout);
}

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

test.for([...SAMPLES, ncs])('damaged $name gives finite numbers or our own error', ({ text, read }) => {
  fc.assert(
    fc.property(edits, (changes) => isFiniteThroughout(tolerate(() => read(edited(text, changes))))),
    { numRuns },
  );
});

test('a damaged MRC header gives no more values than the file has bytes, or our own error', () => {
  const file = writeMrc({ size: [5, 4, 3], pixelAngstrom: 1.5, values: new Float32Array(60).map((_, index) => index) });
  const words = fc.array(fc.tuple(fc.nat(55), fc.oneof(fc.integer(), fc.integer({ min: -2, max: 16 }))), {
    maxLength: 4,
  });
  const property = fc.property(words, fc.oneof(fc.constant(file.length), fc.nat(file.length)), (changes, length) => {
    const bytes = file.slice();
    for (const [word, value] of changes) new DataView(bytes.buffer).setInt32(4 * word, value, true);
    const map = tolerate(() => readMrc(bytes.subarray(0, length)));
    return !map || (map.values.length <= length && isFiniteThroughout([map.pixelAngstrom, map.originAngstrom]));
  });
  fc.assert(property, { numRuns });
});

test('damaged gzip gives the original or our own error', () => {
  const packed = gzipSync(PDB);
  const place = fc.integer({ min: 3, max: packed.length });
  const property = fc.property(place, fc.nat(255), fc.oneof(fc.constant(packed.length), place), (at, byte, length) => {
    const bytes = Uint8Array.from(packed.subarray(0, length), (value, index) => (index === at ? byte : value));
    const unpacked = tolerate(() => unpack(bytes));
    if (unpacked) expect(new TextDecoder().decode(unpacked)).toBe(PDB);
  });
  fc.assert(property, { numRuns });
});

test('any bytes give text with plain line ends, or our own error', () => {
  const property = fc.property(
    fc.uint8Array({ maxLength: 64, size: 'max' }),
    (bytes) => !tolerate(() => decodeText(bytes))?.includes('\r'),
  );
  fc.assert(property, { numRuns });
});
