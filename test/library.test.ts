import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../ts/index';
import { PAGES } from './support/docs';
import { ewald, ROOT } from './support/environment';

const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const exported = Object.entries(library)
  .flatMap(([name, value]) =>
    ['saxs', 'sec'].includes(name) ? Object.keys(value).map((member) => `${name}.${member}`) : name,
  )
  .sort();

test('the exports are those that were promised', () => {
  // A name may join this list, and may never leave it.
  expect(exported).toEqual(textOf('test/stored/exports.txt').trim().split('\n'));
});

test('the manual names every export', () => {
  const manual = PAGES.map(textOf).join();
  expect(exported.filter((name) => !new RegExp(`[\`. ]${name.split('.').at(-1)}[\`(,]`).test(manual))).toEqual([]);
});

test('every link in the manual leads to a file, and the README leads to every page', () => {
  const linksOf = (page) =>
    [...textOf(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map((match) => join(dirname(page), match[1]));
  for (const target of PAGES.flatMap(linksOf)) expect(() => textOf(target), target).not.toThrow();
  expect(PAGES.slice(1).filter((page) => !linksOf('README.md').includes(page))).toEqual([]);
});

test("every command's help has an example", async () => {
  const helped = [];
  async function visit(path) {
    const { stdout } = await ewald([...path, '--help']);
    expect(stdout, path.join(' ')).toMatch(/Examples?:\n {2}ewald /);
    helped.push(path);
    const listed = [...(stdout.split(/^Commands:$/m)[1] ?? '').split('\n\n')[0].matchAll(/^ {2}([a-z][\w-]*)/gm)];
    for (const [, name] of listed) if (name !== 'help') await visit([...path, name]);
  }
  await visit([]);
  expect(helped.length).toBeGreaterThan(20);
});
