import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { demonstrationRun } from '../../../ts/sec/simulate';
import { accessibilityFaults } from '../../support/app.mjs';
import { openApp } from '../../support/browser';
import { ewaldJson, sharedData } from '../../support/environment';
import { textsOf, writeFolder } from '../../support/sec';

test('the SEC-SAXS page gives the command line’s result for dropped files, and names a stray one', async (context) => {
  const texts = { ...textsOf(demonstrationRun()), 'average.dat': '1 2 3' };
  const app = await openApp(context, 'SEC-SAXS');
  await app.drop(texts);
  await app.set('iterations', '2');
  await app.press('Decompose');
  await app.report.getByText('Kratky plot').waitFor();
  expect(await app.report.locator('.warning').textContent()).toMatch(/average\.dat/);

  const { components } = JSON.parse(Buffer.from((await app.download())['analysis.json']).toString());
  const expected = await ewaldJson(['sec', writeFolder(texts), '--iterations', '2']);
  expect(components.map(({ rg }) => rg)).toEqual(expected.components.map(({ rg }) => expect.closeTo(rg, 1)));
  expect(await accessibilityFaults(app.page)).toEqual([]);
  expect(app.page.errors).toEqual([]);
});

test('the SEC-SAXS page takes a series of RAW’s', async (context) => {
  const app = await openApp(context, 'SEC-SAXS');
  await app.drop({ 'bsa.hdf5': readFileSync(sharedData(context, 'saxs/sec/raw_clean_BSA_001.hdf5')) });
  await app.status.filter({ hasNotText: /Checking…|Still needed/ }).waitFor();
  expect(await app.status.textContent()).toMatch(/^324 frames of \d+ points, without UV/);
});
