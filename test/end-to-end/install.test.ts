// The package as its users get it, outside the checkout.
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runDocs, runScript, shellBlocks } from '../support/docs';
import { need, ROOT, run, scratchFolder } from '../support/environment';
import { install } from '../support/package.mjs';
import { expectPlanted, tinySearch } from '../support/tiny-search';

async function succeed(program, args, cwd) {
  const { status, stdout, stderr } = await run(program, args, { cwd });
  expect(status, stderr).toBe(0);
  return stdout;
}

async function installAndSearch(source) {
  const { cwd, planted } = await tinySearch();
  install(cwd, source);
  expectPlanted(JSON.parse(await succeed(join(cwd, 'node_modules/.bin/ewald'), ['tiny.par', '--json'], cwd)), planted);
  expect(existsSync(join(cwd, 'node_modules/ewald/dist/types/index.d.ts'))).toBe(true);
  return cwd;
}

test("installed from its tarball, it runs a search and the library page's examples", async () => {
  const folder = join(await installAndSearch(), 'example');
  mkdirSync(folder);
  const [{ stdout }] = (await runDocs('docs/library.md', { folder })).blocks;
  const planted = JSON.parse(readFileSync(join(folder, 'truth.json'), 'utf8')).particles;
  const plantedAmong = (printed) =>
    printed.match(/^[\d.]+ [\d.]+ [\d.]+$/gm).map((line) => {
      const [x, y] = line.split(' ').map(Number);
      return planted.findIndex((truth) => Math.hypot(truth.x - x, truth.y - y) < 2);
    });
  expect(plantedAmong(stdout).sort()).toEqual([...planted.keys()]);
  for (const name of ['particles.csv', 'report.html']) expect(existsSync(join(folder, name)), name).toBe(true);
  expect(plantedAmong(await runScript('docs/library.md', folder))).not.toContain(-1);
});

test('installed from a git URL, it builds itself and runs a search', async (context) => {
  need(context, existsSync(join(ROOT, '.git')), 'a git checkout');
  await installAndSearch(`git+file://${ROOT}`);
});

test("the README's first command finds all that it plants", async () => {
  // Its set-up, and the README's second command, are what has brought us here.
  expect(shellBlocks('README.md')).toEqual(['npm ci && npm run demo\n', 'npm ci && npm test\n']);
  const out = scratchFolder();
  expect(await succeed('npm', ['run', 'demo', '--', '--out', out], ROOT)).toContain(
    'Found 8 of 8 planted particles, and 0 false ones.',
  );
  expect(existsSync(join(out, 'result/report.html'))).toBe(true);
});
