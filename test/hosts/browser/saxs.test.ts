import { expect, test } from 'vitest';
import { openApp } from '../../support/browser';
import { sharedData } from '../../support/environment';

test('the page analyses a profile, fits a model and makes a density', async (context) => {
  const app = await openApp(context, /^SAXS/);
  await app.choose('profile', sharedData(context, 'saxs/raw/lys_saxs.dat'));
  await app.choose('model', sharedData(context, 'saxs/denss/6lyz.pdb'));
  await app.set('dmax', '50');
  await app.set('seed', '1');
  await app.press('Analyse');
  await app.report.getByRole('heading', { name: 'Fit of the model' }).waitFor();
  expect(await app.report.locator('figure h3').allTextContents()).toEqual(
    expect.arrayContaining(['Profile', 'Guinier plot', 'Kratky plot', 'Pair distances', 'Density']),
  );
  expect(await app.report.locator('.key-figures').textContent()).toMatch(/Rg\s*13\.\d.*χ² of the model\s*1\.28/s);
  const files = await app.download();
  expect(Object.keys(files)).toEqual(
    expect.arrayContaining([
      'profile.fit',
      'profile_pr.dat',
      'model.fit',
      'model_insolvent.mrc',
      'density.mrc',
      'report.html',
    ]),
  );
});
