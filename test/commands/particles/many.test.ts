// Lists over several micrographs, and micrographs that changed after their search.
import { copyFileSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { writePdb } from '../../../ts/formats/model/index';
import { readParticles } from '../../../ts/formats/particles/index';
import { scratchFolder } from '../../support/environment';
import { ewaldIn, jsonIn } from '../../support/in-process';
import { ctffindText, expectPlanted, plant, put, rotationsNear, tinyAtoms } from '../../support/tiny-search';

const DEFOCI = { a: [6200, 5800, 30], b: [9000, 8300, -50] };
const cwd = scratchFolder();
const planted = {};
const resultIn = (folder) => JSON.parse(readFileSync(join(cwd, folder, 'result.json'), 'utf8'));

beforeAll(async () => {
  put(cwd, 'model.pdb', writePdb(tinyAtoms()));
  for (const [index, [name, defocus]] of Object.entries(DEFOCI).entries()) {
    planted[name] = await plant(cwd, `sums/${name}.mrc`, { defocus, seed: index + 1 });
    put(cwd, `sums/${name}.txt`, ctffindText({ defocus }));
  }
  put(cwd, 'near.txt', rotationsNear(Object.values(planted).flat()));
  const keys = '--rotationsFile near.txt --T_sample 0 --exports relion cistem';
  await jsonIn(cwd, `batch --micrographs sums --models model.pdb --outputDir study ${keys}`);
});

test.for(['study', 'study/particles_relion.star', 'study/particles_cistem.star', 'study/particles.csv'])(
  '%s is scored in each of its micrographs, at its own defocus',
  async (list) => {
    const out = `scored-${list.replace(/\W/g, '-')}`;
    await jsonIn(cwd, `refine ${list} --modelFile model.pdb --score-only --exports relion --outputDir ${out}`);
    for (const name of ['a', 'b']) {
      const scored = resultIn(`${out}/model/${name}`);
      expectPlanted(scored, planted[name]);
      expect(scored.particles[0].score).toBeCloseTo(resultIn(`study/model/${name}`).particles[0].score, 1);
    }
    const exported = readParticles(readFileSync(join(cwd, out, 'particles_relion.star')));
    expect(exported.map(({ micrograph }) => micrograph.replace(/.*sums./, ''))).toEqual([
      'a.mrc',
      'a.mrc',
      'b.mrc',
      'b.mrc',
    ]);
    expect(await jsonIn(cwd, `export ${out} --outputDir ${out}-again`)).toMatchObject({ searches: 2, particles: 4 });
  },
);

test('one pixel size is fitted for all micrographs', async () => {
  await jsonIn(cwd, 'refine study --aPerPix 2.08 --fit-pixel 10 --outputDir fitted');
  const [a, b] = ['a', 'b'].map((name) => resultIn(`fitted/model/${name}`));
  expect(a.image.pixelSize).toBe(b.image.pixelSize);
  expect(a.pixelFit.standardError).toBeLessThan(0.02);
  expect(Math.abs(a.image.pixelSize - 2)).toBeLessThan(3 * a.pixelFit.standardError);
});

test('a damaged micrograph is named, and the others are refined', async () => {
  put(cwd, 'sums/cut.mrc', readFileSync(join(cwd, 'sums/b.mrc')).subarray(0, 5000));
  put(cwd, 'cut.csv', readFileSync(join(cwd, 'study/particles.csv'), 'utf8').replaceAll('b.mrc', 'cut.mrc'));
  const { status, stderr } = await ewaldIn(cwd, 'refine cut.csv --modelFile model.pdb --score-only --outputDir cut');
  expect(stderr).toMatch(/model\/cut is left out: .*truncated/);
  expect(status).toBe(2);
  expectPlanted(resultIn('cut/model/a'), planted.a);
});

test('a pick that its search rejected stays rejected', async () => {
  const result = resultIn('study/model/a');
  Object.assign(result.particles[0], { significant: false, rejected: 'too dark' });
  put(cwd, 'rejected.json', JSON.stringify(result));
  const { particles } = await jsonIn(cwd, 'refine rejected.json --score-only --outputDir rejected');
  expect(particles.slice(0, 2)).toMatchObject([{ significant: false, rejected: 'too dark' }, { significant: true }]);
});

test("a batch's own folder is not written into", async () => {
  const { stderr } = await ewaldIn(cwd, 'refine study --outputDir study --overwrite');
  expect(stderr).toMatch(/holds a search's results/);
});

test('a micrograph that was touched is used, and one that was replaced is refused', async () => {
  utimesSync(join(cwd, 'sums/a.mrc'), 0, 0);
  await jsonIn(cwd, 'export study --outputDir touched');

  copyFileSync(join(cwd, 'sums/b.mrc'), join(cwd, 'sums/a.mrc'));
  for (const command of ['export study', 'export scored-study', 'refine study', 'refine study/model/a']) {
    expect(await ewaldIn(cwd, `${command} --outputDir replaced`)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/a\.mrc: it has changed since/),
    });
  }
  await jsonIn(cwd, 'refine study/model/a --imageFile sums/a.mrc --score-only --outputDir on-purpose');

  const result = resultIn('study/model/a');
  delete result.job.imageDigest;
  put(cwd, 'older.json', JSON.stringify(result));
  expect((await jsonIn(cwd, 'export older.json --outputDir older')).stderr).toMatch(/An input of .* has changed/);
});
