import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../ts/errors';
import {
  KEY_ENTRIES,
  overrideParameters,
  parseParameters,
  readParameters,
  withDefaults,
  writeParameters,
} from '../../ts/formats/parameters/index';
import { sharedData } from '../support/environment';
import { fuzz } from '../support/fuzz';

const CLEAN = `imageFile données/mon image.mrc
aPerPix 0.95
defocus 4407.5 3189.25 -55.5
Cs 0.0027
angle_inc 3.8
optimizeFlag 0
`;
const EXPECTED = {
  imageFile: 'données/mon image.mrc',
  aPerPix: 0.95,
  defocus: [4407.5, 3189.25, -55.5],
  Cs: 0.0027,
  angle_inc: 3.8,
  optimizeFlag: false,
};

const read = (content) => readParameters(Buffer.from(content), 'a.par');
const eachLine = (change) => CLEAN.replace(/^(\S+) (.*)$/gm, (_, key, value) => change(key, value));
const numbers = (change) => eachLine((key, value) => `${key} ${key === 'imageFile' ? value : change(value)}`);

describe('a spelling gives the clean result', () => {
  test.each(
    Object.entries({
      clean: CLEAN,
      'byte-order mark': `\ufeff${CLEAN}`,
      'UTF-16': Buffer.from(`\ufeff${CLEAN}`, 'utf16le'),
      'UTF-16, big-endian': Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16(),
      'Windows-1252': Buffer.from(CLEAN, 'latin1'),
      gzip: gzipSync(CLEAN),
      CRLF: CLEAN.replaceAll('\n', '\r\n'),
      CR: CLEAN.replaceAll('\n', '\r'),
      'no last line end': CLEAN.trim(),
      'blank lines and indents': eachLine((key, value) => `\n \t${key}   ${value}  \n`),
      tabs: eachLine((key, value) => `${key}\t${key === 'imageFile' ? value : value.replaceAll(' ', '\t')}\t`),
      'key = value': eachLine((key, value) => `${key} = ${value}`),
      'key=value': eachLine((key, value) => `${key}=${value}`),
      'key: value': eachLine((key, value) => `${key}: ${value}`),
      'upper case': eachLine((key, value) => `${key.toUpperCase()} ${value}`),
      'trailing comments': eachLine((key, value) => `${key} ${value} # was 7\n#${key} 9`),
      quotes: eachLine((key, value) => `${key} "${value}"`),
      'typeset quotes and minus': eachLine((key, value) => `${key} “${value.replace('-', '−')}”`),
      'no-break spaces': eachLine((key, value) => `${key}\u00a0${value}`),
      'a title': `Ribosome search of Monday\n${CLEAN}`,
      'decimal commas': numbers((value) => value.replaceAll('.', ',')),
      'semicolons and decimal commas': eachLine((key, value) =>
        key === 'imageFile' ? `${key};${value};;` : `${key};${value.replaceAll('.', ',').replaceAll(' ', ';')}`,
      ),
      CSV: eachLine((key, value) => `${key},${key === 'imageFile' ? value : value.replaceAll(' ', ',')},,`),
      'Fortran exponents': CLEAN.replace('0.0027', '2.7D-03').replace('4407.5', '4.4075d3'),
      "MATLAB's brackets": CLEAN.replace(/defocus .*/, 'defocus = [4407.5, 3189.25, -55.5];'),
      'words for a flag': CLEAN.replace('Flag 0', 'Flag False'),
    }),
  )('%s', (_, content) => expect(read(content).parameters).toEqual(EXPECTED));
});

test("reads SMAP's sample", (context) => {
  const { parameters, warnings } = read(readFileSync(sharedData(context, 'cryoem/sample/sample_search.par')));
  expect(warnings).toEqual([]);
  expect(Object.keys(parameters)).toHaveLength(25);
  expect(parameters).toMatchObject({ defocus: [4407, 3189, -55], Cs: 1e-6, margin_pix: 32, keep_scratch_flag: false });
});

test("has SMAP's defaults, other names and idle keys", () => {
  // prettier-ignore
  expect(withDefaults({})).toMatchObject({
    aPerPix: 1, T_sample: 100, df_inc: 50, V_acc: 300000, Cs: 0.0027, Cc: 0.0027, deltaE: 0.7, a_i: 0.00005, F_abs: 0,
    optThr: 7, arbThr: 5, qThr: 10, dThr: 10, range_degrees: 2, inc_degrees: 0.5, margin_pix: 0, bFactor: 0,
    psdFilterFlag: true, maskCrossFlag: true, edge_max: 512, nCores: 1, keep_scratch_flag: false,
  });
  expect(
    read('PDBFile a#1.pdb\nbArb -1\nMTF 0 0.9 0 0 0.6\nsectors 4\nbinRange 1\nnBins 2\nlistFormat x\nunits y'),
  ).toEqual({
    parameters: { modelFile: 'a#1.pdb', bFactor: -1 },
    warnings: [],
  });
});

test('warns of an unknown key, with the nearest, and of a repeated one', () => {
  const { parameters, warnings } = read('optThr 7\nangel_inc 3\noptThr 8');
  expect(parameters).toEqual({ optThr: 8 });
  expect(warnings).toEqual([expect.stringMatching(/line 2.*"angel_inc".*angle_inc/), expect.stringMatching(/line 3/)]);
});

test.each([
  ['V_acc 300', /line 1: V_acc 300 seems to be in kV.*write 300000/],
  ['Cs 2.7', /in mm.*write 0.0027/],
  ['Cs 0.01', /in mm.*write 0.00001/],
  ['Cc 2.7', /in mm/],
  ['a_i 0.05', /in mrad/],
  ['F_abs 7', /per cent.*write 0.07/],
  ['aPerPix 0.1', /in nm/],
  ['aPerPix 1e-10', /in m,/],
  ['T_sample 2000', /in Å.*write 200/],
  ['df_inc 0.05', /in µm/],
  ['angle_inc 0.066', /in radians/],
  ['angle_inc 0', /between/],
  ['aPerPix', /no value/],
  ['aPerPix NaN', /one number/],
  ['aPerPix 1 2', /one number/],
  ['defocus 4407 3189', /3 numbers/],
  ['defocus 4,407 3,189 -55', /decimals or thousands/],
  ['T_sample 1,200', /could be 1.2 or 1200/],
  ['function search', /one of search_global/],
  ['psdFilterFlag 2', /0 or 1/],
  ['# only this', /no parameter/],
])('refuses %s', (text, message) => {
  expect(() => read(text)).toThrow(InputError);
  expect(() => read(text)).toThrow(message);
});

test('refuses a file or a line past the limit', () => {
  expect(() => read('optThr 7\n'.repeat(200_000))).toThrow(/1 MiB/);
  expect(() => read(`chains ${'A '.repeat(5000)}`)).toThrow(/8192/);
});

test('an override displaces its alternative', () => {
  expect(overrideParameters({ rotationsFile: 'r', optThr: 8 }, { angle_inc: 5 })).toEqual({ optThr: 8, angle_inc: 5 });
  expect(overrideParameters({ defocus: [1, 2, 3], defocus_format: 'nm' }, { ctfFile: 'c' })).toEqual({
    ctfFile: 'c',
  });
});

test('what is written reads back, whatever the names', () => {
  const name = fc.string({ unit: fc.constantFrom(...' "\'“”#;,=:$\\aé['), minLength: 1, maxLength: 8 });
  const parameters = fc.record({ imageFile: name, aPerPix: fc.double({ min: 0.2, max: 100, noNaN: true }) });
  fc.assert(
    fc.property(parameters, (given) => {
      expect(parseParameters(writeParameters(given), 'a.par')).toEqual({ parameters: given, warnings: [] });
    }),
    { numRuns: 2000 },
  );
});

test('any input gives parameters in range, or an InputError', () => {
  const word = fc.oneof(
    fc.constantFrom('1', '0', '-1', '1e400', '1,5', '[', ']', '"', '#', '=', ';', '__proto__', 'none'),
    fc.double().map(String),
    fc.string({ unit: 'binary', maxLength: 4 }),
  );
  const line = fc.tuple(
    fc.oneof(fc.constantFrom(...KEY_ENTRIES.map(([name]) => name)), word),
    fc.array(word, { maxLength: 4 }),
  );
  const text = fc.array(line, { maxLength: 3 }).map((lines) => lines.map((words) => words.flat().join(' ')).join('\n'));
  const isInRange = ({ parameters }) =>
    KEY_ENTRIES.every(([name, { range }]) =>
      [(range && parameters[name]) ?? []].flat().every((value) => value >= range[0] && value <= range[1]),
    );
  return fuzz(fc.oneof(text, text, fc.uint8Array()), read, isInRange, 5000);
});
