import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readRotations, writeRotations } from '../../ts/formats/rotations';
import { Random } from '../../ts/math/random';
import { IDENTITY, multiply, randomRotation, transpose } from '../../ts/math/rotation';
import { sharedData } from '../support/environment';
import { fuzz } from '../support/fuzz';

const random = new Random(3);
const ROTATIONS = [IDENTITY, randomRotation(random), randomRotation(random)];
const CLEAN = [...writeRotations({ count: 3, at: (index) => ROTATIONS[index] })].join('');
const read = (content) => readRotations(Buffer.from(content), 'r.txt');
const worst = (a, b) => Math.max(...Array.from(a, (value, index) => Math.abs(value - b[index])));
const isRotation = (r) => worst(multiply([...r], transpose([...r])), IDENTITY) < 1e-6;
const joined = (separator) => CLEAN.replace(/^ +/gm, '').replaceAll('\t', separator);

test.each(
  Object.entries({
    clean: CLEAN,
    'byte-order mark and CRLF': `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`,
    'UTF-16': Buffer.from(`\ufeff${CLEAN}`, 'utf16le'),
    'Windows-1252 title': Buffer.from(`Rotations à 3°\nindex a b c\n${CLEAN}`, 'latin1'),
    gzip: gzipSync(CLEAN),
    'blank lines and comments': CLEAN.replaceAll('\n', ' # row\n\n'),
    spaces: joined('  '),
    CSV: joined(','),
    'comma and space': joined(', '),
    'quoted CSV': joined('","').replace(/^.+$/gm, '"$&"'),
    'semicolons and decimal commas': joined(';').replaceAll('.', ','),
    'tabs and decimal commas': CLEAN.replaceAll('.', ','),
    'Fortran exponents': CLEAN.replace(/-?\d\.\d+/g, (value) => Number(value).toExponential(6).replace('e', 'D')),
    'no numbers': CLEAN.replace(/^ *\d+\t/gm, ''),
    'a matrix a line': ROTATIONS.map((r) => r.join(' ')).join('\n'),
    'a numbered matrix a line': ROTATIONS.map((r, index) => [index, ...r].join(' ')).join('\n'),
  }),
)('reads the spelling: %s', (_, content) => {
  const matrices = read(content);
  expect(matrices).toHaveLength(27);
  expect(worst(matrices, ROTATIONS.flat())).toBeLessThan(2e-6);
});

test("reads SMAP's list, and makes its rounded matrices exact", (context) => {
  const matrices = read(readFileSync(sharedData(context, 'cryoem/sample/hopf_R3.txt')));
  expect(matrices).toHaveLength(9 * 36_864);
  expect(worst(matrices.subarray(0, 4), [0.2951, 0.5974, -0.7457, 0.7357])).toBeLessThan(2e-4);
  for (let start = 0; start < matrices.length; start += 900)
    expect(isRotation(matrices.subarray(start, start + 9))).toBe(true);
});

test.each([
  ['', /no rotation/],
  ['1 1 0 0\n1 0 1 0\n', /line 2.*cut short/],
  ['1 1 0 0\n1 0 1 0\n2 1 0 0\n', /line 3: matrix 1 lacks a row/],
  ['1 1 0 0\n1 0 1 0\n1 0 0 -1\n', /mirrors/],
  ['1 2 0 0\n1 0 2 0\n1 0 0 2\n', /unit vectors/],
  ['1 1 0 0\n1 0 NaN 0\n1 0 0 1\n', /line 2: "NaN" is no number/],
  ['0.5 0.5 0.5 0.5\n', /Quaternions/],
  ['10 20 30\n40 50 60\n70 80 90\n', /no rotation/],
  ['1 '.repeat(600), /over 1000 characters/],
])('refuses a faulty list %#', (text, message) => expect(() => read(text)).toThrow(message));

test('a damaged list gives true rotations or an InputError', () => {
  const edit = fc.tuple(fc.nat(CLEAN.length), fc.nat(12), fc.string({ unit: fc.constantFrom(...'019.,;-e \n#"x\0') }));
  // One wrong digit is the damage most likely to pass for a rotation.
  const digit = fc.tuple(fc.nat(CLEAN.length), fc.constant(1), fc.constantFrom(...'0123456789'));
  return fuzz(
    fc.array(fc.oneof(edit, digit), { minLength: 1, maxLength: 3 }),
    (edits) => read(edits.reduce((text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut), CLEAN)),
    (matrices) => matrices.every((_, start) => start % 9 > 0 || isRotation(matrices.subarray(start, start + 9))),
    5000,
  );
});

test('a list past the limit is refused before it is parsed', () => {
  expect(() => read('1\n'.repeat(12_000_001))).toThrow(/limit of 4,000,000/);
});
