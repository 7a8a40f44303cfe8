import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { csvText } from '../../ts/formats/csv';
import { unpack } from '../../ts/formats/gzip';
import { parseNumber, readNumberRows, splitFields } from '../../ts/formats/numbers';
import { decodeText } from '../../ts/formats/text';
import { python } from '../support/environment';

test("legacy code pages decode as Python's codecs encoded them", (context) => {
  const cases = [
    ['測定データ 1.5', 'cp932'],
    ['試料 280 nm', 'cp932'],
    ['C:\\données\\été – “1 Å” €', 'cp1252'],
    ['Größe 2 µm', 'cp1252'],
  ];
  const script = 'import json, sys; print(json.dumps([list(t.encode(c)) for t, c in json.loads(sys.argv[1])]))';
  const decoded = python(context, [], script, JSON.stringify(cases)).map((bytes) => decodeText(Uint8Array.from(bytes)));
  expect(decoded).toEqual(cases.map(([text]) => text));
});

test.for([
  ['{\\rtf1 aPerPix 1', /rich text/],
  ['PK\x03\x04', /zip archive/],
  ['abc\0def', /binary/],
  ['version https://git-lfs', /LFS pointer/],
])('%j is named for what it is', ([text, message]) => {
  expect(() => decodeText(Buffer.from(text))).toThrow(message);
});

test('a stray byte leaves the rest of UTF-8 as it is', () => {
  expect(decodeText(Buffer.concat([Buffer.from('été '), Buffer.of(0xff)]))).toBe('été \ufffd');
});

test('gzip stops at its limit, whatever its trailer says', () => {
  const packed = gzipSync(new Uint8Array(2 ** 23));
  expect(unpack(packed, 'file', 2 ** 23)).toHaveLength(2 ** 23);
  expect(() => unpack(packed, 'file', 2 ** 20)).toThrow(/limit of 1 MiB/);
  expect(() => unpack(Buffer.concat([packed, gzipSync('')]), 'file', 2 ** 20)).toThrow(/limit of 1 MiB/);
});

test('numbers', () => {
  expect(['1.5D-3', '1,5', ' −2. ', '.5e1', '1.5-103', '+7'].map(parseNumber)).toEqual([
    0.0015, 1.5, -2, 5, 1.5e-103, 7,
  ]);
  for (const text of ['', '1e999', 'NaN', '0x10', '1,234.5', '1.2.3', '1 2', '3 nm', '1-2'])
    expect(parseNumber(text), text).toBeUndefined();
});

test('fields', () => {
  for (const line of ['1.5 2', '1.5,2', '1.5, 2,', '1,5;2', '1,5\t2', '"1,5","2"'])
    expect(splitFields(line).map(parseNumber), line).toEqual([1.5, 2]);
});

test.for([
  ['1 2 3\n4 x 6', /line 2: "x"/],
  ['1 2 3\n#DIV/0! 5 6', /line 2: "#DIV/],
  ['1 2 3\n4 5', /line 2: it has 2 numbers/],
  ['1 2 3\nnote\n4 5 6', /line 2: "note"/],
  ['1 NaN 3\n4 5 6', /line 1: "NaN"/],
])('a damaged row of %j is never skipped', ([text, message]) => {
  expect(() => readNumberRows(text.split('\n'))).toThrow(message);
});

test('plain rows are read, or refused, as they are with a comment after them', () => {
  const field = fc.oneof(
    { arbitrary: fc.double({ noNaN: true, noDefaultInfinity: true }).map(String), weight: 6 },
    fc.stringMatching(/^[\d.eE+-]{1,7}$/),
    fc.constantFrom('1.5-103', '1e999'),
  );
  const outcome = (line: string) => {
    try {
      return readNumberRows(['1 2 3', line, '4 5 6']);
    } catch (error) {
      return error.message.replace(/".*" stands/, 'stands');
    }
  };
  fc.assert(
    fc.property(fc.array(field, { minLength: 2, maxLength: 4 }), (fields) => {
      expect(outcome(fields.join('\t'))).toEqual(outcome(`${fields.join('\t')} # note`));
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('a name stays text in a spreadsheet', () => {
  expect(['=cmd()', '-1', 'a,"b"', 'plain'].map(csvText)).toEqual(["'=cmd()", "'-1", '"a,""b"""', 'plain']);
});
