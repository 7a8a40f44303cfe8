import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../ts/errors';
import { nxcansasLayout } from '../../ts/formats/profile/nxcansas';
import { rawSeriesFrames } from '../../ts/formats/profile/raw-series';
import { profileOf, readProfile } from '../../ts/formats/profile/read';
import { readAnyProfile } from '../../ts/formats/profile/read-any';
import { ewaldJson, python, sharedData } from '../support/environment';
import { largestGap, loadFolder, loadTexts, publicSeries } from '../support/sec';

const lines = (rows) => rows.map((row) => `  ${row.join('  ')}\n`).join('');
const idata = (rows, unit) =>
  rows
    .map(([q, i, s]) => `<Idata><Q unit="${unit}">${q}</Q><I unit="1/cm">${i}</I><Idev>${s}</Idev></Idata>\n`)
    .join('');

/** Each writes rows of q, I and error. ISIS's format is always in 1/Å. */
const WRITERS = {
  sasCIF: (rows, unit) =>
    `data_X_MAIN\n_sas_scan.id 5\n_sas_scan.unit ${unit}\nloop_\n` +
    ['id', 'momentum_transfer', 'intensity', 'intensity_su_counting', 'scan_id']
      .map((name) => `_sas_scan_intensity.${name}\n`)
      .join('') +
    lines(rows.map((row, index) => [index, ...row, 5])),
  'canSAS XML': (rows, unit) =>
    `<?xml version="1.0"?>\n<SASroot xmlns="urn:cansas1d:1.1"><SASentry><SASdata>\n${idata(rows, unit)}</SASdata></SASentry></SASroot>`,
  ISIS: (rows) =>
    ` LOQ Mon 1-JAN-2001\n sample\n ${rows.length} 0 0 0 1 ${rows.length} 0\n 0 0 0 0\n 3 (F12.5,2E16.6)\n${lines(rows.map((row) => [...row, 0.001]))}`,
  'Anton Paar': (rows, unit) =>
    `sample\nSAXS BOX\n ${rows.length} 0 0 0 0 0 0 0\n 0.0 261.2 0.0 1.0 0.154\n 30.0 0.0 0.0 0.0 0.0\n${lines(rows)}` +
    (unit === '1/nm' ? '' : '<fileinfo><column key="X"><value key="unit">A^-1</value></column></fileinfo>\n'),
};

const ROWS = Array.from({ length: 12 }, (_, row) => [(row + 1) / 16, 50 - row, 0.5]);
const columnsOf = ({ q, intensity, sigma }) => [q, intensity, sigma].map((column) => [...column]);
const expected = (rows, unit = '1/A') => [
  rows.map(([q]) => q / (unit === '1/nm' ? 10 : 1)),
  rows.map((row) => row[1]),
  rows.map((row) => row[2]),
];
const anyRows = fc
  .array(fc.tuple(fc.integer({ min: -1e6, max: 1e6 }), fc.integer({ min: 1, max: 1e6 })), {
    minLength: 2,
    maxLength: 30,
  })
  .map((points) => points.map(([i, s], row) => [(row + 1) / 64, i / 1e3, s / 1e9]));

/** Whether the input was read, to finite numbers. Any error but ours fails the test. */
async function isRead(input) {
  try {
    const profile = await readAnyProfile(input);
    expect(columnsOf(profile).flat().every(Number.isFinite)).toBe(true);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

describe.each(Object.entries(WRITERS))('%s', (name, write) => {
  test('gives back what was written, in any encoding', () => {
    const saved = fc.constantFrom(
      (text) => text,
      (text) => gzipSync(text),
      (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    );
    const units = name === 'ISIS' ? fc.constant('1/A') : fc.constantFrom('1/A', '1/nm');
    const property = fc.asyncProperty(anyRows, units, saved, async (rows, unit, save) => {
      const profile = await readAnyProfile(save(write(rows, unit)));
      expect([columnsOf(profile), profile.qUnit.source]).toEqual([expected(rows, unit), 'file']);
    });
    return fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test('is refused when it is cut within its points', async () => {
    const text = write(ROWS, '1/nm');
    await expect(readAnyProfile(text.slice(0, text.indexOf('0.625') + 3))).rejects.toThrow(InputError);
  });

  test('gives finite numbers or our own error when damaged, and both happen', async () => {
    const text = write(ROWS, '1/A');
    const tokens = fc.constantFrom('', ' ', '\n', '<', '>', '"', '.', '?', '-', '9e999', 'NaN', '7', 'loop_');
    const outcomes = new Set();
    for (const [at, cut, token] of fc.sample(fc.tuple(fc.nat(text.length), fc.nat(6), tokens), {
      seed: 1,
      numRuns: 300,
    })) {
      outcomes.add(await isRead(text.slice(0, at) + token + text.slice(at + cut)));
    }
    expect(outcomes.size).toBe(2);
  });
});

test('a second curve is named, and a strange unit or too many points refused', async () => {
  const two = WRITERS['canSAS XML'](ROWS, '1/A').replace('</SASdata>', `$&<SASdata>${idata(ROWS, '1/A')}</SASdata>`);
  expect((await readAnyProfile(two)).warnings).toEqual([expect.stringContaining('2 curves')]);
  expect(() => readProfile(two)).toThrow(/readAnyProfile/);
  expect(() => readProfile(WRITERS.sasCIF(ROWS, 'degrees'))).toThrow(/"degrees"/);
  expect(() => readProfile(WRITERS.sasCIF(Array(200_001).fill([1, 1, 1]), '1/A'))).toThrow(/limit of 200000/);
});

describe('HDF5', () => {
  const node = (children, attributes = {}, values = undefined) => ({
    names: Object.keys(children),
    shape: values && (Array.isArray(values[0]) ? [values.length, values[0].length] : [values.length]),
    child: (name) => children[name],
    attribute: (...names) => names.map((name) => attributes[name]).find(Boolean) ?? '',
    numbers: () => values.flat(),
  });
  const dataset = (values, attributes = {}) => node({}, attributes, values);
  const nxcansas = (data) =>
    node({ entry: node({ data: node(data, { canSAS_class: 'SASdata' }) }, { canSAS_class: 'SASentry' }) });

  test('NXcanSAS follows its attributes, takes the middles of bins, and refuses an image', () => {
    const [q, intensity, sigma] = expected(ROWS);
    const edges = [...q, 13 / 16].map((at) => at - 1 / 32);
    const I = dataset(intensity, { uncertainties: 'errors' });
    const root = nxcansas({ Q: dataset(edges, { units: '1/nm' }), I, errors: dataset(sigma) });
    expect(columnsOf(profileOf(nxcansasLayout(root), {}))).toEqual(expected(ROWS, '1/nm'));
    expect(() => nxcansasLayout(nxcansas({ Q: dataset(ROWS), I: dataset(ROWS) }))).toThrow(/image/);
  });

  test('a series of RAW’s gives its frames, with one q or a q for each', () => {
    const property = fc.property(anyRows, fc.boolean(), (rows, sharesQ) => {
      const frame = dataset(sharesQ ? rows.map((row) => row.slice(1)) : rows);
      const profiles = node({ '000001': frame, '000000': frame, ...(sharesQ && { q: dataset(rows.map(([q]) => q)) }) });
      const frames = rawSeriesFrames(node({ profiles, frame_numbers: dataset([4, 7]) }, { file_type: 'RAW_Series' }));
      expect(frames.map(({ frame, read }) => [frame, columnsOf(read())])).toEqual(
        [4, 7].map((at) => [at, expected(rows)]),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  test('RAW’s own file holds the frames that were exported from it', async (context) => {
    const bytes = readFileSync(sharedData(context, 'saxs/sec/raw_clean_BSA_001.hdf5'));
    const { xray } = await loadTexts({ 'run.hdf5': bytes });
    const text = (await loadFolder(publicSeries(context, 'raw_BSA_324frames_unsubtracted'))).xray;
    expect(xray.frames).toEqual(text.frames);
    expect(largestGap(xray.q, text.q)).toBeLessThan(1e-8);
    for (const key of ['values', 'sigma']) {
      expect(Math.max(...xray[key].map((row, frame) => largestGap(row, text[key][frame])))).toBeLessThan(1e-8);
    }
    await expect(readAnyProfile(bytes)).rejects.toThrow(/series of frames/);
  });

  test('Mantid’s NXcanSAS is read, and gives finite numbers or our own error when damaged', async (context) => {
    const bytes = readFileSync(sharedData(context, 'saxs/formats/33837rear_1D_1.75_16.5_NXcanSAS.h5'));
    const profile = await readAnyProfile(bytes);
    expect([profile.hasErrors, profile.qUnit.source]).toEqual([true, 'file']);
    // Its datasets are not compressed, so each column stands in the file as plain doubles.
    for (const column of [profile.q, profile.intensity, profile.sigma]) {
      expect(column.length).toBeGreaterThan(50);
      expect(bytes.includes(Buffer.from(column.buffer))).toBe(true);
    }
    expect(await isRead(bytes.subarray(0, 3000))).toBe(false);
    const outcomes = new Set();
    for (const [at, value] of fc.sample(fc.tuple(fc.nat(12_000), fc.nat(255)), { seed: 1, numRuns: 200 })) {
      outcomes.add(await isRead(new Uint8Array(bytes).with(at, value)));
    }
    expect(outcomes.size).toBe(2);
  });
});

test('public files have the points that other readers find', async (context) => {
  const names = ['SASDBV9.sascif', 'Ludox_silica.xml', 'apoferritin.txt', 'saxess_example.pdh'];
  const paths = names.map((name) => sharedData(context, `saxs/formats/${name}`));
  const script = `import json, sys, gemmi, numpy, xml.etree.ElementTree as tree
cif = gemmi.cif.read(sys.argv[1])[0].find('_sas_scan_intensity.', ['momentum_transfer', 'intensity', 'intensity_su_counting'])
xml = [[point.find('{*}' + name).text for name in ('Q', 'I', 'Idev')] for point in tree.parse(sys.argv[2]).findall('.//{*}Idata')]
isis = numpy.loadtxt(sys.argv[3], skiprows=5)[:, :3]
pdh = numpy.loadtxt(sys.argv[4], skiprows=5, max_rows=748, encoding='latin1') / [10, 1, 1]
print(json.dumps([numpy.array([list(row) for row in rows], float).T.tolist() for rows in (cif, xml, isis, pdh)]))`;
  const columns = python(context, ['numpy', 'gemmi'], script, ...paths);
  for (const [index, path] of paths.entries()) {
    expect(columnsOf(await readAnyProfile(readFileSync(path))), path).toEqual(columns[index]);
  }
  const zeros = readProfile(readFileSync(sharedData(context, 'saxs/formats/SASDBX9.sascif')));
  expect([zeros.hasErrors, zeros.warnings]).toEqual([false, [expect.stringContaining('errors are zero')]]);
});

test.for([
  ['formats/SASDBV9.sascif', { kind: 'profile' }],
  ['formats/Ludox_silica.xml', { kind: 'profile', points: 92 }],
  ['formats/33837rear_1D_1.75_16.5_NXcanSAS.h5', { kind: 'profile', points: 66 }],
  ['sec/raw_series_new_images.hdf5', { kind: 'frames', frames: 20 }],
])('ewald info knows %s', async ([name, facts], context) => {
  expect(await ewaldJson(['info', sharedData(context, `saxs/${name}`)])).toMatchObject(facts);
});
