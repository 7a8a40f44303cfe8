import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readMrc } from '../../../ts/formats/mrc/index';
import { formatValue, KEY_ENTRIES } from '../../../ts/formats/parameters/index';
import { runDocs } from '../../support/docs';
import { ROOT } from '../../support/environment';
import { expectPlanted, plantAmongRings, tinySearch } from '../../support/tiny-search';

test('the page on searching runs, and does what it says', async () => {
  const tiny = await tinySearch();
  await plantAmongRings(tiny.cwd, 'ringed.mrc');
  const { blocks } = await runDocs('docs/search.md', { folder: tiny.cwd });
  const [plain, fromVolume, control] = ['out', 'from-volume', 'control'].map((folder) =>
    JSON.parse(tiny.read(`${folder}/result.json`)),
  );
  expectPlanted(plain, tiny.planted);
  expectPlanted(fromVolume, tiny.planted);
  expect(fromVolume.particles[0].score).toBeCloseTo(plain.particles[0].score, 0);
  expect(control.particles[0]?.score ?? 0).toBeLessThan(0.65 * plain.particles[1].score);

  expect(blocks[2].stdout).toContain(`${(5 * plain.search.orientations).toLocaleString('en')} correlations`);
  expect(existsSync(join(tiny.cwd, 'thick'))).toBe(false);
  expect(tiny.read('potentials/model_SP.mrc').equals(tiny.read('out/model_SP.mrc'))).toBe(true);
  const rotationCount = tiny.read('templates/rotations.txt', 'utf8').trimEnd().split('\n').length / 3;
  expect(readMrc(tiny.read('templates/search_templates.mrc')).size[2]).toBe(rotationCount);
});

test('the page on parameters has every key, with its unit and default', () => {
  const page = readFileSync(join(ROOT, 'docs/parameters.md'), 'utf8');
  const rows = [...page.matchAll(/^\| `(\w+)`[^|]*\|([^|]*)\|([^|]*)\|/gm)].map((row) =>
    row.slice(1).map((cell) => cell.trim()),
  );
  expect(rows).toEqual(
    KEY_ENTRIES.map(([name, key]) => [name, key.unit ?? '', key.default === undefined ? '' : formatValue(key.default)]),
  );
});
