import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writePdb } from '../../ts/formats/model/index';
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

test("the method page's simulation is found by its own parameter file, and its truth reads as the stored one", async () => {
  const { folder } = await runDocs('docs/method.md', { folder: folderWithModel() });
  const result = json(folder, 'simulated/result/result.json');
  for (const { version, particles } of [json(folder, 'simulated/truth.json'), json(ROOT, 'test/stored/truth-1.json')]) {
    expect(version).toBe(1);
    expectPlanted(
      result,
      particles.map((particle) => ({ ...particle, rotation: fromQuaternion(particle.quaternion) })),
    );
  }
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
