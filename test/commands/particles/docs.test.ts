import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readMrc } from '../../../ts/formats/mrc/index';
import { runDocs } from '../../support/docs';
import { ewaldJson } from '../../support/environment';
import { twoBodies } from './two-bodies';

test('the commands of docs/particles.md', async () => {
  const { cwd } = await twoBodies();
  await ewaldJson(['tiny.par'], { cwd });
  const { blocks } = await runDocs('docs/particles.md', { folder: cwd });
  expect(readMrc(readFileSync(join(cwd, 'Ewald/best/particles_relion.mrcs'))).size).toEqual([64, 64, 4]);
  expect(Number(/The pixel is (\S+)/.exec(blocks[2].stdout)[1])).toBeCloseTo(2, 1);
  expect(blocks[3].stdout).toMatch(/4 of 4 images hold a significant particle/);
  expect(blocks[4].stdout).toMatch(/3 of \d are significant/);
});
