// The package as its users get it, outside the checkout.
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writePdb } from '../../ts/formats/model/index';
import { runDocs, shellBlocks } from '../support/docs';
import { need, ROOT, run, scratchFolder } from '../support/environment';
import { install } from '../support/package.mjs';
import { expectPlanted, put, tinyAtoms, tinySearch } from '../support/tiny-search';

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

test("installed from its tarball, it runs a search and the library page's example", async () => {
  const folder = join(await installAndSearch(), 'example');
  mkdirSync(folder);
  put(folder, 'model.pdb', writePdb(tinyAtoms()));
  expect(
    (await runDocs('docs/library.md', { folder })).blocks[0].stdout.match(/^[\d.]+ [\d.]+ [\d.]+$/gm),
  ).toHaveLength(2);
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
