import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writePdb } from '../../ts/formats/model/index';
import { madeUpProtein } from '../../ts/matching/simulation/demonstration';
import { fromQuaternion } from '../../ts/math/rotation';
import { runDocs } from '../support/docs';
import { ewald, ROOT, scratchFolder } from '../support/environment';
import { expectPlanted, put, tinyAtoms } from '../support/tiny-search';

const json = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

function folderWithModel() {
  const folder = scratchFolder();
  put(folder, 'model.pdb', writePdb(tinyAtoms()));
  return folder;
}

function expectTruthFound(folder, { version, particles }) {
  expect(version).toBe(1);
  expectPlanted(
    json(folder, 'simulated/result/result.json'),
    particles.map((particle) => ({ ...particle, rotation: fromQuaternion(particle.quaternion) })),
  );
}

test("the method page's simulation of the demonstration's model is found by its own parameter file", async () => {
  const folder = scratchFolder();
  put(folder, 'model.pdb', writePdb(madeUpProtein(1)));
  await runDocs('docs/method.md', { folder });
  expectTruthFound(folder, json(folder, 'simulated/truth.json'));
});

test('a simulation plants the same particles as the stored truth, and is not overwritten', async () => {
  const folder = folderWithModel();
  const planting = '--size 120 100 --aPerPix 2 --count 2 --score 20 --defocus 6000 5500 30'.split(' ');
  await ewald(['simulate', 'model.pdb', '--out', 'simulated', ...planting], { cwd: folder });
  await ewald(['simulated/search.par', '--angle_inc', '15'], { cwd: folder });
  expectTruthFound(folder, json(ROOT, 'test/stored/truth-1.json'));
  const again = await ewald(['simulate', 'model.pdb', '--out', 'simulated'], { cwd: folder });
  expect([again.status, again.stderr]).toEqual([2, expect.stringContaining('--overwrite')]);
});

test.for([
  [['--size', '20'], 'larger than the image'],
  [['--size', '60', '--count', '500'], 'particles fit'],
  [['--size', '99999'], 'at most 16384'],
  [['--score', '9', '3'], 'rising range'],
  [['--V_acc', '300'], 'kV'],
])('simulate %s is refused', async ([args, message]) => {
  const { status, stderr } = await ewald(['simulate', 'model.pdb', '--out', 'out', ...args], {
    cwd: folderWithModel(),
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test("the demonstration leaves another job's files alone", async () => {
  const cwd = folderWithModel();
  const { status, stderr } = await ewald(['demo', '--out', '.'], { cwd });
  expect([status, stderr]).toEqual([2, expect.stringContaining('already holds model.pdb')]);
});
