import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readProfile } from '../../ts/formats/profile/read';
import { expectWithin } from '../saxs/shapes';
import { runDocs, runScript } from '../support/docs';
import { ewald, ewaldJson, python, scratchFolder, sharedData } from '../support/environment';

function lysozymeFolder(context): string {
  const folder = scratchFolder();
  copyFileSync(sharedData(context, 'saxs/raw/lys_saxs.dat'), join(folder, 'lysozyme.dat'));
  copyFileSync(sharedData(context, 'saxs/denss/6lyz.pdb'), join(folder, '6lyz.pdb'));
  return folder;
}

const read = (...path: string[]) => readProfile(readFileSync(join(...path)));

test('the manual’s commands run', async (context) => {
  const { folder, blocks } = await runDocs('docs/saxs.md', { folder: lysozymeFolder(context) });
  expect(blocks[0].stdout).toMatch(/Rg +13\.9/);
  expect(readdirSync(join(folder, 'results'))).toEqual(
    expect.arrayContaining(['lysozyme.fit', 'lysozyme_pr.dat', 'lysozyme_pr.html']),
  );
});

test('the manual’s commands for models run', async (context) => {
  const { folder, blocks } = await runDocs('docs/saxs-models.md', { folder: lysozymeFolder(context) });
  expect(blocks[0].stdout).toMatch(/χ² +1\.1/);
  expect(existsSync(join(folder, 'results/6lyz_pdb_insolvent.mrc'))).toBe(true);
});

test('the manual’s scripts run', async (context) => {
  const folder = lysozymeFolder(context);
  expect(await runScript('docs/saxs.md', folder)).toMatch(/\b1[34]\.\d/);
  expect(await runScript('docs/saxs-models.md', folder)).toMatch(/^1\.1\d/);
});

test('radii and a shell that were written give the same model when they are read', async (context) => {
  const cwd = lysozymeFolder(context);
  const model = (...args) => ewaldJson(['saxs', 'model', '--qmax', '0.2', '--plot-off', ...args], { cwd });
  const first = await model(
    '6lyz.pdb',
    '--radii-sf',
    'o=1.2',
    '--radii',
    'S=2',
    '--write-radii',
    '--write-extras',
    '-s',
    '72',
  );
  expect(first.meanRadii.S).toBeCloseTo(2, 6);
  const again = await model('6lyz_pdb_radii.pdb', '--read_radii', '--shell_mrcfile', '6lyz_pdb_shell.mrc', '--fast');
  for (const key of ['excludedVolume', 'rg', 'i0']) expectWithin(again[key], first[key], 0.005, key);
  const { status, stderr } = await ewald(['saxs', 'model', '6lyz.pdb', '--read_radii', '--fast', '-o', 'x'], { cwd });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/occupancies, not radii/)]);
});

test('support takes DENSS’s -r and -b, and says that they change nothing', async (context) => {
  const args = ['saxs', 'pdb2support', '-f', '6lyz.pdb', '-n', '32', '-s', '80', '--water', '-r', '5', '-b'];
  const { volume, warnings } = await ewaldJson(args, { cwd: lysozymeFolder(context) });
  // DENSS 1.8.8 fills 2470 voxels, with these two flags or without.
  expectWithin(volume, 2470 * 2.5 ** 3, 0.02);
  expect(warnings).toEqual([expect.stringMatching(/--probe/)]);
});

test('DENSS’s command lines run as they are', async (context) => {
  const { folder } = await runDocs('docs/from-denss.md', { folder: lysozymeFolder(context) });
  expect(read(folder, 'smooth.fit').dmaxAngstrom).toBe(50);
  expect(read(folder, '6lyz_pdb.fit').q.length).toBe(400);
});

test('pr writes the data as they were measured, beside a fit from q = 0, and replaces nothing unasked', async (context) => {
  const cwd = lysozymeFolder(context);
  const args = ['saxs', 'pr', 'lysozyme.dat', '--out', 'été 1', '-d', '50', '-a', '1.73e11'];
  const result = await ewaldJson(args, { cwd });
  expectWithin(result.rg, 13.6472, 1e-4);
  // 14.3 kDa at 0.73 mL/g fill 17,300 Å³.
  expectWithin(result.porodVolume, 17_300, 0.1);
  expect(result.massRange[1]).toBeGreaterThan(14_300);
  expect(result).toMatchObject({
    dmax: 50,
    i0: expect.closeTo(0.045554, 5),
    chi2: expect.closeTo(1.0274, 3),
    // Its Rg of 13.9 Å is below dilute lysozyme's.
    faults: ['repulsion'],
    warnings: [expect.stringMatching(/repulsion/)],
  });
  const given = read(cwd, 'lysozyme.dat');
  const written = read(cwd, 'été 1', 'lysozyme.fit');
  expect([written.q, written.intensity, written.sigma]).toEqual([given.q, given.intensity, given.sigma]);
  expect([written.fit.q[0], written.fit.intensity[0]]).toEqual([0, expect.closeTo(result.i0, 8)]);
  expect(await ewald(args, { cwd })).toMatchObject({ status: 2, stderr: expect.stringContaining('--overwrite') });
});

test('the model’s map lies on its atoms, for another program’s reader', async (context) => {
  const cwd = lysozymeFolder(context);
  const result = await ewaldJson(
    ['saxs', 'model', '6lyz.pdb', '-n', '48', '-s', '90', '--center-off', '--write-extras'],
    { cwd },
  );
  expect(result.chi2).toBeNull();
  const script = `import json, sys, gemmi, mrcfile, numpy
m = mrcfile.open(sys.argv[1]); h = m.header; voxel = float(m.voxel_size.x)
corner = numpy.array(h.origin.tolist()) + voxel * numpy.array([h.nxstart, h.nystart, h.nzstart])
centre = [corner[a] + voxel * (m.data * numpy.indices(m.data.shape)[2 - a]).sum() / m.data.sum() for a in range(3)]
s = gemmi.read_structure(sys.argv[2]); s.remove_waters()
print(json.dumps([float(m.data.sum()) * voxel ** 3, float(numpy.linalg.norm(numpy.array(centre) - s[0].calculate_center_of_mass().tolist()))]))`;
  const [electrons, offset] = python(
    context,
    ['gemmi', 'mrcfile'],
    script,
    join(cwd, '6lyz_pdb_invacuo.mrc'),
    join(cwd, '6lyz.pdb'),
  );
  expectWithin(electrons, 613 * 6 + 193 * 7 + 185 * 8 + 10 * 16 + 959, 0.003);
  expect(offset).toBeLessThan(0.1);
});

test.for([
  [['guinier', 'rising.dat'], /No Guinier region: the curve does not fall/],
  [['pr', 'short.dat'], /short.dat: Too few points: 3/],
  [['model', '6lyz.pdb', '-d', 'lysozyme.dat', '-o', 'lysozyme', '--overwrite'], /would replace this input/],
  [['model', '6lyz.pdb', '-s', '20'], /does not fit in a box/],
  [['regrid', 'lysozyme.dat', '-qmax', '0.5'], /runs past the curve/],
] as const)('saxs %j is bad input', async ([args, message], context) => {
  const cwd = lysozymeFolder(context);
  const rows = (count, row) => Array.from({ length: count }, (_, index) => row(0.01 * (index + 1))).join('\n');
  writeFileSync(
    join(cwd, 'rising.dat'),
    rows(40, (q) => `${q} ${1 + q} 0.01`),
  );
  writeFileSync(
    join(cwd, 'short.dat'),
    rows(3, (q) => `${q} 1 0.01`),
  );
  expect(await ewald(['saxs', ...args], { cwd })).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});
