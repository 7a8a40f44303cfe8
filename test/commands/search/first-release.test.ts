import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ewald, scratchFolder } from '../../support/environment';
import { expectPlanted } from '../../support/tiny-search';

test('a search that the first release left half done finishes with the scores that it would have had', async () => {
  const cwd = scratchFolder();
  cpSync('test/stored/stopped-search-1', cwd, { recursive: true });
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  const { stdout, stderr } = await ewald(['search.par', '--backend', 'cpu', '--json'], { cwd });
  expect(stderr).toMatch(/An earlier release began this search.*Carrying on from the checkpoint/s);
  const result = JSON.parse(stdout);
  expectPlanted(result, JSON.parse(read('planted.json')));
  const [, ...rows] = read('whole-particles.txt').trim().split('\n');
  rows.forEach((row, index) => expect(result.particles[index].score).toBeCloseTo(Number(row.split('\t')[1]), 1));
});
