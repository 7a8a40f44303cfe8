// The tutorials, as written, give the figures that they quote.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder, sharedData } from '../support/environment';
import { install } from '../support/package.mjs';
import { runTutorial } from '../support/tutorials.mjs';

const project = scratchFolder();

function follow(context, name) {
  const data = sharedData(context, '.');
  if (!existsSync(join(project, 'node_modules'))) install(project);
  const { folder, printed } = runTutorial(name, project, data);
  const page = readFileSync(join(project, `node_modules/ewald/docs/tutorial-${name}.md`), 'utf8');
  for (const [, file] of page.matchAll(/`(\w+\/\w+\.\w+)`/g)) expect(existsSync(join(folder, file)), file).toBe(true);
  const numbersAfter = (label) =>
    Array.from(printed.matchAll(new RegExp(`${label} +([\\d.]+)`, 'gm')), ([, number]) => Number(number));
  return { numbersAfter, read: (file) => JSON.parse(readFileSync(join(folder, file), 'utf8')) };
}

const between = (low, high) => expect.toSatisfy((value) => value >= low && value <= high, `from ${low} to ${high}`);

test('the cryo-EM tutorial', (context) => {
  const { read } = follow(context, 'cryoem');
  const significantOf = ({ particles }) => particles.filter(({ significant }) => significant);
  const found = read('found/result.json');
  const [first, second] = found.image.defocus;
  expect((first + second) / 2).toEqual(between(19_000, 19_400));
  expect(found.fit.pixelSize).toEqual(between(1.495, 1.505));
  expect(significantOf(found).length).toEqual(between(155, 175));
  expect(found.particles[0].score).toEqual(between(12.5, 14));
  expect(significantOf(read('control/result.json'))).toEqual([]);
});

test('the SAXS tutorial', (context) => {
  const { numbersAfter } = follow(context, 'saxs');
  expect(numbersAfter('^Rg')).toEqual([between(33.3, 33.9), between(33, 33.6)]);
  expect(numbersAfter('^Dmax')[0]).toEqual(between(95, 112));
  expect(numbersAfter('^χ²').at(-1)).toEqual(between(1, 1.2));
  expect(numbersAfter('Resolution')).toEqual([between(25, 45)]);
  expect(numbersAfter(': correlation')).toEqual([between(0.9, 1)]);
});

test('the SEC-SAXS tutorial', (context) => {
  const { numbersAfter, read } = follow(context, 'sec');
  const rgsOf = (folder) => read(`${folder}/analysis.json`).components.map(({ rg }) => rg);
  expect(rgsOf('bsa')).toEqual([between(50, Infinity), between(38, 44), between(28.1, 28.7)]);
  expect(Math.abs(rgsOf('other-buffer').at(-1) - rgsOf('bsa').at(-1))).toBeLessThan(0.3);
  expect(numbersAfter('^Dmax')).toEqual([between(80, 95)]);
});
