import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readHypred } from '../../ts/formats/hypred';
import { ewald, ewaldJson, python, scratchFolder } from '../support/environment';

const EMPTY = -0.33427;

/** In the columns that HyPred writes. */
function cubeLine(place, contrast, residue = 'HOH') {
  const coordinates = place.map((at) => at.toFixed(3).padStart(8)).join('');
  return `HETATM   85  O   ${residue} A 150    ${coordinates}  1.00${contrast.toFixed(5).padStart(9)}${' '.repeat(14)}`;
}

const fileOf = (lines) => ['HEADER    Created by WAXS 1.0', ...lines, 'END', ''].join('\n');

/** A block without one corner. Its first plane is protein, and each other cube has a value of its own. */
function cubesOf(size, step, origin) {
  return Array.from({ length: size[0] * size[1] * size[2] - 1 }, (_, voxel) => {
    const index = [voxel % size[0], Math.floor(voxel / size[0]) % size[1], Math.floor(voxel / size[0] / size[1])];
    return { place: index.map((at, axis) => origin[axis] + step * at), value: index[2] ? voxel / 1e4 - 0.2 : EMPTY };
  });
}

const linesOf = (cubes) => cubes.map(({ place, value }) => cubeLine(place, value));
const CUBES = cubesOf([4, 5, 6], 0.5, [-19.347, 1.672, -4.44]);
const LINES = linesOf(CUBES);

const READ_MAPS = `import json, mrcfile, numpy as np, sys
def points(path):
    m = mrcfile.open(path); h = m.header; step = float(m.voxel_size.x)
    first = np.array(h.origin.tolist()) + step * np.array([h.nxstart, h.nystart, h.nzstart])
    return [[*(first + step * index[::-1]), float(m.data[tuple(index)])] for index in np.argwhere(m.data)]
print(json.dumps([points(path) for path in sys.argv[1:]]))`;

test('mrcfile finds each cube at its place, in the protein’s map or the water’s', async (context) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'cubes.pdb'), fileOf(LINES.toReversed()));
  expect(await ewaldJson(['saxs', 'hypred2mrc', '-f', 'cubes.pdb'], { cwd })).toMatchObject({
    cubes: 119,
    size: [4, 5, 6],
  });
  const paths = ['protein', 'H2O'].map((part) => join(cwd, `cubes_hypred_${part}.mrc`));
  const expected = CUBES.map(({ place, value }) => [...place, value].map((number) => expect.closeTo(number, 4)));
  expect(python(context, ['mrcfile'], READ_MAPS, ...paths)).toEqual([expected.slice(0, 20), expected.slice(20)]);
  expect((await ewald(['saxs', 'hypred', 'cubes.pdb'], { cwd })).stderr).toContain('--overwrite');
});

test('any lattice is found from its rounded coordinates', () => {
  const triple = (part) => fc.tuple(part, part, part);
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const lattices = fc.tuple(fc.integer({ min: 2, max: 300 }), between(0.1, 2), triple(between(-300, 300)));
  fc.assert(
    fc.property(lattices, ([length, step, origin]) => {
      const cubes = cubesOf([length, 2, 3], step, origin);
      const { protein, water } = readHypred(fileOf(linesOf(cubes)));
      expect(water.size).toEqual([length, 2, 3]);
      expect(Math.abs(water.pixelAngstrom - step) * length).toBeLessThan(0.003);
      const errors = cubes.map(({ value }, voxel) => Math.abs(protein.values[voxel] + water.values[voxel] - value));
      expect(Math.max(...errors)).toBeLessThan(1e-5);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('other line ends, encodings and gzip give the same maps', () => {
  const text = fileOf(LINES);
  const spellings = [
    text.replaceAll('\n', '\r\n'),
    text.replace(/ +$/gm, '').toLowerCase(),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    gzipSync(text),
  ];
  for (const spelling of spellings) expect(readHypred(spelling)).toEqual(readHypred(text));
});

test('a cube that is not named as water is the protein’s', () => {
  const { protein, water } = readHypred(fileOf([cubeLine([0, 0, 0], 0.25, 'ALA'), cubeLine([1, 0, 0], 0.5)]));
  expect([...protein.values, ...water.values]).toEqual([0.25, 0, 0, 0.5]);
});

test.each([
  ['two runs in one file', fileOf(LINES).repeat(2), /line 123.*second map/],
  ['a file that is cut short', fileOf(LINES).slice(0, -22), /cut short/],
  ['a cube twice', fileOf([...LINES, LINES[7]]), /line 121.*twice/],
  ['a damaged density', fileOf(LINES.with(3, LINES[3].replace('-0.33427', '********'))), /line 5.*the density/],
  ['an atomic model', fileOf([0, 1.458, 1.471].map((x) => cubeLine([x, 0, 0], 20, 'ALA'))), /saxs model/],
  ['an uneven lattice', fileOf([0, 1, 2.3].map((x) => cubeLine([x, 0, 0], EMPTY))), /line 3.*off the lattice/],
  ['densities with the bulk', fileOf(CUBES.map(({ place, value }) => cubeLine(place, value - EMPTY))), /no cube is/],
  ['a huge span', fileOf([0, 0.5, 900].map((at) => cubeLine([at, at, at], EMPTY))), /limit of 384³/],
  ['a profile', '0.01 1 0.1\n', /no HETATM/],
])('%s is refused, and nothing is written', async (_, text, cause) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'cubes.pdb'), text);
  expect(await ewald(['saxs', 'hypred', 'cubes.pdb'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(cause),
  });
  expect(readdirSync(cwd)).toEqual(['cubes.pdb']);
});
