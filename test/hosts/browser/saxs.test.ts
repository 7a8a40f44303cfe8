import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cleanProfile } from '../../../ts/saxs/clean';
import { readAnyProfile } from '../../../ts/formats/profile/read-any';
import { accessibilityFaults } from '../../support/app.mjs';
import { openApp } from '../../support/browser';
import { ewaldJson, scratchFolder, sharedData } from '../../support/environment';

test('the page analyses a profile, fits a model and makes a density', async (context) => {
  const profile = sharedData(context, 'saxs/raw/lys_saxs.dat');
  const model = sharedData(context, 'saxs/denss/6lyz.pdb');
  const app = await openApp(context, /^SAXS/);
  await app.choose('profile', profile);
  await app.choose('model', model);
  await app.set('dmax', '50');
  await app.set('seed', '1');
  await app.press('Analyse');
  await app.report.getByRole('heading', { name: 'Fit of the model' }).waitFor();
  expect(await app.report.locator('figure h3').allTextContents()).toEqual(
    expect.arrayContaining(['Profile', 'Guinier plot', 'Kratky plot', 'Pair distances', 'Density']),
  );
  const figures = await app.report.locator('.key-figures').textContent();
  const { chi2 } = await ewaldJson(['saxs', 'model', model, '--data', profile, '--out', scratchFolder()]);
  expect(figures).toMatch(/Rg\s*13\.\d/);
  expect(Number(/χ² of the model\s*([\d.]+)/.exec(figures)[1])).toBeCloseTo(chi2, 1);
  expect(await accessibilityFaults(app.page)).toEqual([]);
  const published = await app.report.locator('section', { hasText: 'Table for a publication' }).innerText();
  expect(published).toMatch(/Dmax \(Å\)\s+50, chosen.*Mass \(kDa\)\s+1\d/s);
  expect(Number(/Model χ²\s+([\d.]+)/.exec(published)[1])).toBeCloseTo(chi2, 1);
  const files = await app.download();
  expect(Object.keys(files)).toEqual(
    expect.arrayContaining([
      'profile.fit',
      'profile_pr.dat',
      'model.fit',
      'model_insolvent.mrc',
      'density.mrc',
      'publication.csv',
      'report.html',
    ]),
  );
});

test('the page takes sasCIF and canSAS XML, and shows the mass', async (context) => {
  const sascif = readFileSync(sharedData(context, 'saxs/formats/SASDBV9.sascif'));
  const { q, intensity, sigma } = cleanProfile(await readAnyProfile(sascif), {});
  const rows = Array.from(
    q,
    (_, row) => `<Idata><Q unit="1/A">${q[row]}</Q><I>${intensity[row]}</I><Idev>${sigma[row]}</Idev></Idata>`,
  );
  const xml = `<?xml version="1.0"?><SASroot><SASentry><SASdata>${rows.join('')}</SASdata></SASentry></SASroot>`;
  const app = await openApp(context, /^SAXS/);
  for (const [name, content] of Object.entries({ 'a.sascif': sascif, 'b.xml': xml })) {
    await app.drop({ [name]: content });
    await app.view.locator('.slot.filled', { hasText: name }).waitFor();
    await app.status.filter({ hasNotText: 'Checking…' }).waitFor();
    expect(await app.status.textContent()).toMatch(new RegExp(`^${q.length} points: Rg`));
    // SASBDB's entry gives 12.6 kDa.
    const mass = /Mass\s*([\d.]+)/.exec(await app.report.locator('.key-figures').textContent())[1];
    expect(Math.abs(mass / 12.6 - 1)).toBeLessThan(0.25);
  }
  expect(app.page.errors).toEqual([]);
});
