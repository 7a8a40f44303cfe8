import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { sortFiles } from '../../../hosts/browser/app/sort-files';
import { saxsForm } from '../../../hosts/browser/pages/saxs/form';
import { searchForm } from '../../../hosts/browser/pages/search/form';
import { sharedData } from '../../support/environment';

/** The box that a file lands in when it is dropped on the page, or else what the page says. */
async function boxOf(path, { slots }) {
  const { bySlot, faults } = await sortFiles([new File([readFileSync(path)], basename(path))], slots);
  return [...bySlot.keys()][0]?.name ?? faults[0];
}

test.for([
  ['apoferritin/May08_05.53.51.bin_avg.png', /^imageFile$/],
  ['betagal/Falcon_2012_06_12-14_33_35_0.mrc.gz', /^imageFile$/],
  ['apoferritin/micrographs_ctf.star', /^ctfFile$/],
  ['models/4ug0_60S.cif.gz', /^modelFile$/],
  ['formats/mrc/EMD-3197.map', /^modelFile$/],
  ['sample/sample_search.par', /^parameters$/],
  ['sample/hopf_R3.txt', /^rotationsFile$/],
  ['particles/relion31.star', /^relion31.star is a STAR file of particles, .* use the command line/],
])('the search page places %s', async ([path, expected], context) => {
  expect(await boxOf(sharedData(context, `cryoem/${path}`), searchForm)).toMatch(expected);
});

test('the SAXS page takes every public profile for one', async (context) => {
  const paths = ['formats', 'raw', 'published']
    .map((name) => sharedData(context, `saxs/${name}`))
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
    .filter((path) => /\.(dat|out|fit|sub|pdh|xml|h5|sascif)$/.test(path));
  expect(paths.length).toBeGreaterThan(40);
  for (const path of paths) expect(await boxOf(path, saxsForm), path).toBe('profile');
});
