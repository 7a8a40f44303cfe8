import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readProfile } from '../../ts/formats/profile/read';
import { writeFit, writeProfile } from '../../ts/formats/profile/write';
import { analyseProfile } from '../../ts/saxs/analysis';
import { cleanProfile } from '../../ts/saxs/clean';
import { python, sharedData } from '../support/environment';
import { fuzz, isFiniteThroughout } from '../support/fuzz';

const ROWS = Array.from({ length: 30 }, (_, row) => {
  const q = 0.005 * (row + 1);
  return [q, 90 * Math.exp(-100 * q * q) - 11 * (row % 2) * q - 9.2 * Number(row > 28), 0.5 + q].map((value) =>
    value.toFixed(4),
  );
});
const table = (pick = (row) => row, separator = ' ') =>
  ROWS.map((row, index) => pick(row, index).join(separator)).join('\n') + '\n';
const CLEAN = table();
const GNOM = `####  G N O M  Version 5.0  ####\nReal space range:  0.0000 to  61.5\n  S   J EXP   ERROR   J REG   I REG\n\n0.0 90.0\n${table((row) => [...row, row[1], row[1]])}\nDistance distribution function of particle\nR P(R) ERROR\n0.0 0.0 0.0\n1.0 2.0 0.1\n`;
const IFT = `# BIFT\n#  R P(R) Error\n0 0 0\n1 2 0.1\n\n#   Q  I(Q)  Error  Fit\n${table((row) => [...row, row[1]])}\n#  Q_extrap Fit_extrap\n0 90\n0.1 30\n#{\n# "dmax": 61.5,\n#}\n`;
const commas = (text) => text.replaceAll('.', ',');
const utf16 = (text) => Buffer.from(text, 'utf16le');
const columnsOf = (input, options = {}) => {
  const { q, intensity, sigma } = readProfile(typeof input === 'string' ? input : new Uint8Array(input), options);
  return [q, intensity, sigma].map((column) => Array.from(column));
};

const SPELLINGS = {
  'a byte-order mark': Buffer.from(`\ufeff${CLEAN}`),
  'UTF-16': utf16(`\ufeff${CLEAN}`),
  'big-endian UTF-16 without a mark': utf16(CLEAN).swap16(),
  'Windows-1252': Buffer.from(`Protéine à 20 °C\n${CLEAN}`, 'latin1'),
  CP932: Buffer.concat([Buffer.from([0x83, 0x65, 0x83, 0x58, 0x83, 0x67, 10]), Buffer.from(CLEAN)]),
  gzip: gzipSync(CLEAN),
  CRLF: CLEAN.replaceAll('\n', '\r\n'),
  CR: CLEAN.replaceAll('\n', '\r'),
  'blank lines': CLEAN.replaceAll('\n', '\n\n'),
  tabs: table(undefined, '\t'),
  commas: table(undefined, ','),
  'commas and blanks': table(undefined, ' , '),
  'quoted cells': table((row) => row.map((cell) => `"${cell}"`), ','),
  'quoted cells with decimal commas': table((row) => row.map((cell) => `"${commas(cell)}"`), ','),
  'a European spreadsheet': `sep=;\nq;I;Fehler;;\n${commas(table((row) => [...row, '', ''], ';'))};;;;\n`,
  'tabs with decimal commas': commas(table(undefined, '\t')),
  'Fortran exponents': table((row) => row.map((cell) => Number(cell).toExponential().replace('e', 'D'))),
  'a typeset minus': CLEAN.replaceAll('-', '−'),
  'titles, a count and a footer': `Sample 3, c = 1.5 mg/ml\n30\n${CLEAN}====\nExposure time (s): 15.0\nChannels from 1 to 2440\n`,
  'comments among the rows': CLEAN.replace('\n', ' # first\n# a note\n'),
  'falling q': ROWS.toReversed()
    .map((row) => row.join(' '))
    .join('\n'),
  'an index column, as pandas writes': `,q,I,err\n${table((row, index) => [index, ...row], ',')}`,
  'named columns in another order': `Q (1/A)\tdQ\tINTENSITY (a.u.)\tSIGMA\n${table(([q, i, s]) => [q, 0.001, i, s], '\t')}`,
  'a column of notes': `q,I,err,note\n${table((row) => [...row, 'run A'], ',')}`,
  'a label before the names': `# Columns: q I err\n${table((row) => [...row, 1])}`,
  'a column of resolution': table((row) => [...row, 0.002]),
  'a fit before the errors': table(([q, i, s]) => [q, i, 1.01 * i, s]),
  'GNOM’s layout': GNOM,
  'GNOM’s layout in UTF-16 with CRLF': utf16(`\ufeff${GNOM.replaceAll('\n', '\r\n')}`),
  'RAW’s layout': IFT,
};

test.for(Object.entries(SPELLINGS))('a profile reads the same with %s', ([, input]) => {
  expect(columnsOf(input)).toEqual([0, 1, 2].map((column) => ROWS.map((row) => Number(row[column]))));
});

test.for([
  ['a damaged row', CLEAN.replace('0.0500 ', '0.05OO '), /line 10: "0.05OO.*is not a row/],
  ['a damaged first row', CLEAN.replace('0.0050 ', '0.005O '), /line 1: "0.005O" is not a number/],
  ['a damaged last row', `${CLEAN}0.2 1.5x 0.5\n`, /line 31: "1.5x" is not a number/],
  ['a last row cut short', `${CLEAN}0.2 1.5`, /line 31: it has 2 numbers/],
  ['two curves', CLEAN + CLEAN, /line 31: q starts again/],
  ['a negative q', `-${CLEAN}`, /line 1: q is -0.005/],
  ['a P(r)', `# r P(r) error\n${CLEAN}`, /holds P\(r\)/],
  ['a GNOM file cut short', GNOM.slice(0, 500), /cut short/],
  ['no table', 'ATOM      1  N   LYS A   1\n', /holds no profile/],
  ['too many points', '1 2 3\n'.repeat(200_001), /limit of 200000 points/],
] as const)('%s is refused by name', ([, text, message]) => {
  expect(() => readProfile(text, { file: 'x.dat' })).toThrow(message);
});

test('1/nm that the file does not name is warned of, and converted only when asked', () => {
  const text = GNOM.replace('61.5', '6.15');
  expect(readProfile(text)).toMatchObject({ dmaxAngstrom: 6.15, warnings: [expect.stringContaining('--units nm')] });
  const converted = readProfile(text, { units: 'nm' });
  expect([converted.q[1], converted.fit.q[2], converted.dmaxAngstrom, converted.warnings]).toEqual([
    0.001,
    0.001,
    61.5,
    [],
  ]);
});

const IN_NM = table(([q, i, s]) => [10 * q, i, s]);

test.for([
  'q (1/nm), I, err',
  '# q_nm^-1 I sigma',
  '# s[nm-1] I(s) err',
  'q/nm⁻¹ I err',
  '# q is in inverse nanometres\n# q I err',
  '# q was in 1/A before\n# q(1/nm) I err',
])('a header of "%s" converts q', (header) => {
  const { q, qUnit, warnings } = readProfile(`${header}\n${IN_NM}`);
  expect([qUnit.unit, qUnit.source, warnings]).toEqual(['nm', 'file', []]);
  expect(q[29]).toBeCloseTo(0.15, 12);
});

test.for([
  ['# wavelength 0.1 nm, sample A-1, 280 nm-1.5 AU', 'assumed'],
  ['# q I err; contrast in 1/nm^2', 'assumed'],
  ['# q (Å⁻¹) I (1/cm) err', 'file'],
  ['REMARK 265  q : defined in inverse Angstroms\nREMARK 265', 'file'],
])('a header of "%s" leaves q alone', ([header, source]) => {
  const { q, qUnit } = readProfile(`${header}\n# q I err\n${CLEAN}`);
  expect([q[29], qUnit.unit, qUnit.source]).toEqual([0.15, 'a', source]);
});

test('the caller’s unit outranks the file’s, and a unit that is in doubt is warned of', () => {
  expect(readProfile(`q(1/nm) I err\n${CLEAN}`, { units: 'a' })).toMatchObject({
    qUnit: { unit: 'a', source: 'given' },
    warnings: [expect.stringContaining('the file says 1/nm')],
  });
  expect(readProfile(`q(1/nm) I err\n${CLEAN}`).warnings).toEqual([expect.stringContaining('ends at only 0.150')]);
  expect(readProfile(`# q in 1/nm\n# q in 1/A\n# q I err\n${CLEAN}`).warnings[0]).toContain('both units');
  expect(readProfile(writeProfile(readProfile(CLEAN), ['q was read in 1/nm'])).q[29]).toBe(0.15);
});

test.for([
  ['all zero', () => 0, /All 30 errors are zero/],
  ['often negative', (error, row) => (row % 4 ? error : -error), /8 of 30 errors are negative/],
] as const)('errors that are %s are estimated anew, with a warning', ([, spoil, warning]) => {
  const file = readProfile(table(([q, i, s], row) => [q, i, spoil(s, row)]));
  expect([file.hasErrors, file.warnings]).toEqual([false, [expect.stringMatching(warning)]]);
  expect(cleanProfile(file)).toEqual(cleanProfile(readProfile(table(([q, i]) => [q, i]))));
});

test('a stray negative error takes its neighbours’ size', () => {
  const { sigma, warnings } = readProfile(table(([q, i, s], row) => [q, i, row === 9 ? -1e-6 : s]));
  expect(sigma[9]).toBeCloseTo(0.55, 9);
  expect(warnings).toEqual([expect.stringContaining('1 of 30 errors')]);
});

test('a row with NaN or an empty cell is masked', () => {
  const text = table(
    (row, index) => (index === 3 ? [row[0], 'nan', row[2]] : index === 5 ? [row[0], row[1], ''] : row),
    ',',
  );
  expect(cleanProfile(readProfile(text)).q.length).toBe(28);
});

test('what is written is read back', () => {
  const profile = readProfile(CLEAN);
  expect(columnsOf(writeProfile(profile, ['two\nlines']))).toEqual(columnsOf(CLEAN));
  const fit = readProfile(writeFit(profile, profile.q, { chi2: 1, dmaxAngstrom: 61.5 }));
  expect([fit.intensity, fit.fit.intensity, fit.dmaxAngstrom]).toEqual([profile.intensity, profile.q, 61.5]);
});

test('every public profile has the rows that NumPy finds', (context) => {
  const root = sharedData(context, 'saxs');
  const paths = ['denss', 'formats', 'profiles', 'raw']
    .flatMap((folder) => readdirSync(join(root, folder)).map((name) => join(root, folder, name)))
    .filter((path) => !/\.(pdb|cif|mrc|sascif|h5|xml|pdh)$|apoferritin/.test(path));
  const script = `import collections, json, re, sys, numpy
def rows(path):
    text = open(path, encoding='latin1').read()
    if path.endswith('.out'): text = text.split('J EXP')[-1].split('Distance')[0]
    if path.endswith('.ift'): text = text.split('I(Q)')[1].split('#')[0]
    lines = [line.replace(',', ' ') for line in text.splitlines() if re.fullmatch(r'[-+.,\\dEe\\s]*\\d[-+.,\\dEe\\s]*', line)]
    width = collections.Counter(len(line.split()) for line in lines).most_common(1)[0][0]
    table = numpy.loadtxt([line for line in lines if len(line.split()) == width])
    table = table[numpy.argmax(table[:, 1] != 0):]
    has_errors = width > 2 and not path.endswith('.int') and not (path.endswith('.fit') and width == 3)
    has_errors = has_errors and table[:, 2].any()
    return table[:, :3 if has_errors else 2].T.tolist()
print(json.dumps([rows(path) for path in sys.argv[1:]]))`;
  const expected = python(context, ['numpy'], script, ...paths);
  expect(paths.length).toBeGreaterThanOrEqual(45);
  paths.forEach((file, index) => {
    // The name is withheld: the content must be enough.
    const bytes = readFileSync(file);
    expect(columnsOf(bytes).slice(0, readProfile(bytes).hasErrors ? 3 : 2), file).toEqual(expected[index]);
    expect(readProfile(bytes, { file }).fit !== undefined, file).toBe(/\.(fit|fir|out|ift)$/.test(file));
  });
});

describe('fuzzing', () => {
  const numRuns = Number(process.env.EWALD_FUZZ_RUNS ?? 2000);
  const TOKENS = [
    '',
    ' ',
    '\n',
    ',',
    ';',
    '"',
    '#',
    '.',
    '-',
    '0',
    '00000',
    'e9',
    'e-200',
    'e300',
    'NaN',
    'inf',
    'q I fit\n',
    '\t',
  ];
  const damaged = (samples: string[]) =>
    fc
      .tuple(
        fc.constantFrom(...samples),
        fc.array(fc.tuple(fc.nat(), fc.nat(12), fc.constantFrom(...TOKENS)), { minLength: 1, maxLength: 4 }),
      )
      .map(([sample, edits]) =>
        edits.reduce(
          (text, [at, cut, token]) => text.slice(0, at % text.length) + token + text.slice((at % text.length) + cut),
          sample,
        ),
      );

  test('reading gives finite numbers or our own error', () => {
    const inputs = fc.oneof(
      { weight: 9, arbitrary: damaged([CLEAN, GNOM, IFT, SPELLINGS['a European spreadsheet']]) },
      fc.uint8Array(),
    );
    return fuzz(inputs, readProfile, isFiniteThroughout, numRuns);
  });

  test('so does the analysis of what was read', () => {
    const analyse = (text) => analyseProfile(cleanProfile(readProfile(text)));
    return fuzz(damaged([CLEAN, table(([q, i]) => [q, i])]), analyse, isFiniteThroughout, numRuns / 20);
  });
});
