/** X-PLOR maps and FSC files. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readFscs, readXplor, writeXplor } from '../../ts/formats/index';
import { python, scratchFolder } from '../support/environment';
import { fuzz } from '../support/fuzz';

const map = {
  size: [5, 4, 3],
  pixelAngstrom: 2.5,
  values: Float32Array.from({ length: 60 }, (_, index) => (index - 30.5) * (-7) ** ((index % 9) - 4)),
};
const XPLOR = [...writeXplor(map)].join('');
const FSC = '# 1/resolution, FSC\n0.000 1.0\n0.010 0.75\n0.020 -0.25\n';
const rounded = (values) => Array.from(values, (value) => Number(value.toPrecision(6)));

test('an X-PLOR map keeps to the format’s fixed columns', (context) => {
  const path = join(scratchFolder(), 'map.xplor');
  writeFileSync(path, XPLOR);
  const script = `
import json, sys
lines = open(sys.argv[1]).read().split('\\n')
cut = lambda line, width: [float(line[at:at + width]) for at in range(0, len(line), width)]
grid, cell, order, *rest = lines[2 + int(lines[1][:8]):]
sections = [rest[5 * z:5 * z + 5] for z in range(3)]
values = [value for section in sections for line in section[1:] for value in cut(line, 12)]
print(json.dumps([cut(grid, 8), cut(cell, 12), order, values, int(rest[15])]))`;
  expect(python(context, [], script, path)).toEqual([
    [5, -2, 2, 4, -2, 1, 3, -1, 1],
    [12.5, 10, 7.5, 90, 90, 90],
    'ZYX',
    rounded(map.values),
    -9999,
  ]);
  const read = readXplor(XPLOR);
  expect({ ...read, values: rounded(read.values) }).toEqual({
    ...map,
    values: rounded(map.values),
    originAngstrom: [-5, -5, -2.5],
  });
});

test.each([
  [XPLOR.slice(0, -200), /ends before|expected values/],
  [XPLOR.replace('       2       4', '99999999       4').replace('-299999999', '-2 99999999'), /ends before the/],
  [XPLOR.replace('9.00000E+01', '1.20000E+02'), /not cubes/],
  [XPLOR.replace('ZYX', 'XYZ'), /not an X-PLOR map/],
])('a bad X-PLOR map %# is named', (text, message) => expect(() => readXplor(text, 'a.xplor')).toThrow(message));

test('an FSC file gives its curves, and a profile is not taken for one', () => {
  expect(readFscs(FSC)).toEqual([
    { frequency: Float64Array.of(0, 0.01, 0.02), correlation: Float64Array.of(1, 0.75, -0.25) },
  ]);
  expect(readFscs(FSC.replaceAll('.', ',').replaceAll(' ', ';'))).toEqual(readFscs(FSC));
  expect(() => readFscs('0.01 250 3\n0.02 240 3\n', 'a.dat')).toThrow(/line 1: a correlation is not between/);
});

describe.each([
  ['X-PLOR', XPLOR, (input) => [readXplor(input).values]],
  ['FSC', FSC, (input) => readFscs(input).flatMap(Object.values)],
])('%s', (_, text, read) => {
  test('reads alike however it was saved', () => {
    const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
    const variants = [
      `\ufeff${text}`,
      text.replaceAll('\n', '\r\n'),
      text.replaceAll('\n', '\r'),
      text.toLowerCase(),
      text.replaceAll('E+', 'D+'),
      `${text}\n\n`,
    ];
    for (const bytes of [utf16, gzipSync(text), ...variants.map((variant) => Buffer.from(variant))])
      expect(read(bytes)).toEqual(read(text));
  });

  test('gives finite numbers or our own error, whatever is done to it', () => {
    const piece = fc.oneof(
      fc.string({ maxLength: 4 }),
      fc.constantFrom('\n', '-', '99999999', 'E+99', 'NaN', 'ZYX', ' 0 '),
    );
    const edit = fc.tuple(fc.oneof(fc.nat(Math.min(220, text.length)), fc.nat(text.length)), fc.nat(14), piece);
    return fuzz(
      fc.array(edit, { minLength: 1, maxLength: 4 }),
      (edits) => read(edits.reduce((so, [at, cut, put]) => so.slice(0, at) + put + so.slice(at + cut), text)),
      (columns) => columns.every((values) => values.length > 0 && values.every(Number.isFinite)),
    );
  });
});
