import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeTemplate, simulateMicrograph, writeMrc, writePdb } from '../../ts/index';
import { madeUpProtein } from '../../ts/matching/simulation/demonstration';
import { DENO_FLAGS, denoJson, startDeno } from '../support/deno';
import { ewaldJson, ROOT, scratchFolder } from '../support/environment';

const cwd = scratchFolder();
const atoms = madeUpProtein(1, 0.4);
const defocus = { firstAngstrom: 9000, secondAngstrom: 9000, angleRad: 0 };
const template = await makeTemplate(atoms, { pixelAngstrom: 3 });
writeFileSync(join(cwd, 'model.pdb'), writePdb(atoms));
writeFileSync(
  join(cwd, 'image.mrc'),
  writeMrc(simulateMicrograph(template, { size: [60, 60], count: 2, score: 25, defocus, seed: 3 }).image),
);

const search = (outputDir, step = 30) =>
  `search --imageFile image.mrc --modelFile model.pdb --defocus 9000 9000 0 --angle_inc ${step} --T_sample 0 --outputDir ${outputDir}`.split(
    ' ',
  );
const bytesOf = (folder, name) => readFileSync(join(cwd, folder, name));
const inNode = await ewaldJson([...search('node'), '--backend', 'cpu'], { cwd });

test("Deno's command line writes the same files as Node's, with permissions narrowed to folders", async () => {
  const flags = [`--allow-read=${join(ROOT, 'dist')},.`, '--allow-write=deno', ...DENO_FLAGS.slice(2)];
  const { particles } = await denoJson([...search('deno'), '--backend', 'cpu'], { cwd, flags });
  expect(particles.length).toBeGreaterThanOrEqual(2);
  expect(particles).toEqual(inNode.particles);
  expect(readdirSync(join(cwd, 'deno'))).toEqual(readdirSync(join(cwd, 'node')));
  for (const name of ['list_final.txt', 'particles.mrc', 'search_vals.mrc', 'search_listAboveThreshold.dat']) {
    expect(bytesOf('deno', name).equals(bytesOf('node', name)), name).toBe(true);
  }
});

test('a search that is interrupted on the GPU in Deno is finished on the CPU in Node', async (context) => {
  const child = startDeno(context, [...search('mixed', 10), '--backend', 'gpu'], { cwd });
  let stderr = '';
  child.stderr.on('data', (piece) => {
    if (!/search: /.test(stderr) && /search: /.test((stderr += piece))) child.kill('SIGINT');
  });
  expect(await once(child, 'exit'), stderr).toEqual([130, null]);
  const [mixed, whole] = await Promise.all(
    ['mixed', 'whole'].map((out) => ewaldJson([...search(out, 10), '--backend', 'cpu'], { cwd })),
  );
  const numbersOf = ({ particles }) => particles.flatMap(({ x, y, score }) => [x, y, score]);
  expect(numbersOf(mixed)).toEqual(numbersOf(whole).map((value) => expect.closeTo(value, 3)));
});
