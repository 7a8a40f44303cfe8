import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readCtffind, readParticles } from '../../ts/formats/index';
import { readMtf } from '../../ts/formats/mtf';
import { parseStar } from '../../ts/formats/star/parse';
import { readRelionMicrographs } from '../../ts/formats/star/relion';
import { starLoop, starValue } from '../../ts/formats/star/write';
import { RAD_PER_DEGREE, toEuler } from '../../ts/math/rotation';
import { python, sharedData } from '../support/environment';
import { CISTEM, CSV, CTFFIND, FREALIGN, MICROGRAPHS, MTF, MTF_STAR, RELION } from './samples';

const DEFOCUS = { firstAngstrom: 9000.5, secondAngstrom: 8000.25, angleRad: -Math.PI / 4 };

test('CTFFIND', () => {
  const optics = {
    pixelAngstrom: 1.06,
    voltageVolts: 200_000,
    sphericalAberrationAngstrom: 2.7e7,
    amplitudeContrast: 0.07,
  };
  expect(readCtffind(CTFFIND)).toEqual([
    { ...optics, defocus: DEFOCUS, phaseShiftRad: 0.5, score: 0.25, resolutionAngstrom: 3.5 },
  ]);
});

test('public CTFFIND files', (context) => {
  const read = (version) =>
    readCtffind(readFileSync(sharedData(context, `cryoem/formats/ctf_star/ctffind${version}_output.txt`)))[0];
  expect(read(4)).toMatchObject({
    voltageVolts: 200_000,
    phaseShiftRad: 0.035256,
    defocus: { firstAngstrom: 9982.50293 },
  });
  expect(read(5)).toMatchObject({
    pixelAngstrom: 0.93,
    thicknessAngstrom: 1619.773438,
    defocus: { secondAngstrom: 8709.236328 },
  });
});

test('micrographs take the optics of their own group', () => {
  expect(readRelionMicrographs(MICROGRAPHS)).toMatchObject([
    { path: 'data_1.mrc', pixelAngstrom: 1.06, voltageVolts: 300_000, defocus: DEFOCUS, phaseShiftRad: Math.PI / 2 },
    { path: 'ma donnée #2.mrc', pixelAngstrom: 0.85, sphericalAberrationAngstrom: 1.4e7, amplitudeContrast: 0.1 },
  ]);
});

test('before RELION 3.1, the pixel comes from the magnification', () => {
  const text =
    'data_\nloop_\n_rlnMicrographName\n_rlnDefocusU\n_rlnMagnification\n_rlnDetectorPixelSize\na.mrc 9000 40000 5\n';
  expect(readRelionMicrographs(text)[0].pixelAngstrom).toBe(1.25);
});

test.for([RELION, CISTEM, CSV])('one particle is the same in each kind of list (%#)', (text) => {
  const [{ pixels, offsetAngstrom, rotation, defocus }] = readParticles(text);
  [99, 202].forEach((expected, axis) => expect(pixels[axis] + offsetAngstrom[axis] / 1.06).toBeCloseTo(expected));
  expect(Object.values(toEuler(rotation)).map((angle) => Math.round(angle / RAD_PER_DEGREE))).toEqual([10, 20, 30]);
  expect(defocus).toEqual(DEFOCUS);
});

test('Frealign', () => {
  expect(readParticles(FREALIGN)).toEqual([
    { section: 2, offsetAngstrom: [1.5, -2.5], defocus: DEFOCUS, rotation: readParticles(CSV)[0].rotation },
  ]);
});

test('MTF', () => {
  for (const text of [MTF, MTF_STAR])
    expect(readMtf(text)).toEqual({ cyclesPerPixel: [0, 0.25, 0.5], values: [1, 0.75, 0.5] });
});

const GEMMI = `
import json, sys, gemmi
def values(item): return item.loop and [item.loop.val(r, c) for r in range(item.loop.length()) for c in range(item.loop.width())] or ([item.pair[1]] if item.pair else [])
print(json.dumps([[gemmi.cif.as_string(value) for block in gemmi.cif.read(path) for item in block for value in values(item)] for path in sys.argv[1:]]))`;

test('every public STAR file has the values that gemmi reads', (context) => {
  const folders = ['formats/ctf_star', 'particles'].map((folder) => sharedData(context, `cryoem/${folder}`));
  const paths = folders.flatMap((folder) =>
    readdirSync(folder).flatMap((name) => (name.endsWith('.star') ? [join(folder, name)] : [])),
  );
  expect(paths.length).toBeGreaterThanOrEqual(8);
  python(context, ['gemmi'], GEMMI, ...paths).forEach((expected, index) => {
    const tables = parseStar(readFileSync(paths[index]), paths[index]);
    const values = tables.flatMap((table) =>
      table.map((row) => table.labels.map((label) => table.require(label).text(row))).flat(),
    );
    expect(values, paths[index]).toEqual(expected);
  });
  const [first] = readParticles(readFileSync(join(folders[1], 'relion31.star')));
  expect(first).toMatchObject({ pixels: [3277, 983], offsetAngstrom: [-0.019324, 0.64686], voltageVolts: 300_000 });
});

test('any name that is written comes back', () => {
  const names = fc.string({ unit: fc.constantFrom(...'a "#_$;\\é', 'data_', 'loop_') });
  const property = fc.property(names, (name) => {
    const [table] = parseStar(starLoop('', { name: (text) => starValue(text) }, [name]));
    expect(table.map(table.require('name').text)).toEqual([name]);
  });
  fc.assert(property, { numRuns: 500 });
});

test.for([
  [
    'a name with a blank and no quotes',
    readRelionMicrographs,
    MICROGRAPHS.replaceAll('"', '').replace('#2.', '2.'),
    /line 22: .*quote/,
  ],
  [
    'a value missing in one row and spare in the next',
    readRelionMicrographs,
    MICROGRAPHS.replace(' 90.0\n', '\n90.0 '),
    /line 21: /,
  ],
  [
    'an unknown optics group',
    readRelionMicrographs,
    MICROGRAPHS.replace('.mrc 1', '.mrc 3'),
    /line 21: its optics group, 3/,
  ],
  ['micrographs with no CTF', readRelionMicrographs, 'data_\nloop_\n_rlnMicrographName\na.mrc\n', /no defocus/],
  ['a phase shift in degrees', readCtffind, CTFFIND.replace(' 0.500000', ' 90'), /line 4: .*radians/],
  ['a cut CTFFIND file', readCtffind, CTFFIND.slice(0, -35), /no row/],
  ['radial profiles', readCtffind, '# 6 lines per micrograph\n0 1 2 3 4 5 6', /_avrot/],
  ['an MTF in fractions of Nyquist', readMtf, '0 1\n1 0.5', /Nyquist at 0.5/],
  ["a spreadsheet's error", readParticles, CSV.replace('99.0', '#N/A'), /line 2: x is "#N/],
  ['picks with no angles', readParticles, 'data_\nloop_\n_rlnCoordinateX\n1\n', /no orientations/],
  ['list_final.txt', readParticles, '13.3 585 121 410.7 288.9 0.96 0.4 0.7 -0.5 0.1', /result.json/],
])('%s is refused by name', ([, read, text, message]) => {
  expect(() => read(text, 'file')).toThrow(message);
});
