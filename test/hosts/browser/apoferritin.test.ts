import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { accessibilityFaults, starPositions } from '../../support/app.mjs';
import { openApp } from '../../support/browser';
import { sharedData } from '../../support/environment';

/** A third of the shell's radius. */
const NEAR_PIXELS = 14;

test('a real micrograph and a model go to a STAR file of the picks on show', async (context) => {
  const data = (path) => readFileSync(sharedData(context, `cryoem/${path}`));
  const files = { 'May08_05.53.51.mrc': data('apoferritin/May08_05.53.51.mrc'), '4v1w.cif': data('models/4v1w.cif') };
  const app = await openApp(context, 'Cryo-EM', { isolated: true });
  const { explorer, view } = app;
  await app.drop(files);
  await explorer.viewer.waitFor();
  await app.set('Cs', '0.001');
  await app.set('symmetry', 'O');
  await view.getByText(/The rings fit to/).waitFor();
  await view.getByRole('img', { name: 'The model along' }).waitFor();
  // The data's own STAR file has 19,401 and 19,021 Å, from another fit.
  const [first, second] = (await app.control('defocus').getAttribute('placeholder')).split(' ').map(Number);
  expect(Math.abs((first + second) / 2 - 19_211)).toBeLessThan(300);
  expect(await app.control('aPerPix').getAttribute('placeholder')).toBe('1.5');
  expect(await accessibilityFaults(app.page)).toEqual([]);

  await app.button('Search').click();
  await view.getByText('found so far').waitFor();
  await view.locator('.activity').waitFor({ state: 'detached' });
  expect(await app.error.allTextContents()).toEqual([]);
  const significant = await explorer.count();
  const all = await explorer.rings();

  // A filter for rings, which knows nothing of the model, found these places.
  const shells = String(data('apoferritin/May08_05.53.51_rings.txt'))
    .match(/^\d+ \d+/gm)
    .map((line) => line.split(' ').map(Number));
  const onShells = all.filter(({ x, y }) => shells.some((at) => Math.hypot(at[0] - x, at[1] - y) < NEAR_PIXELS));
  expect(onShells.length).toBeGreaterThan(shells.length / 2);

  const slider = view.getByLabel('Lowest score');
  const { width, height } = await slider.boundingBox();
  await slider.click({ position: { x: 0.6 * width, y: height / 2 } });
  const shown = await explorer.rings();
  expect(shown.length).toBeGreaterThan(0);
  expect(shown.length).toBeLessThan(significant);
  expect(await explorer.count()).toBe(shown.length);
  expect(starPositions(await explorer.save('RELION STAR'))).toEqual(
    shown.map(({ x, y }) => [Math.round(x), Math.round(y)]),
  );
  expect(await accessibilityFaults(app.page)).toEqual([]);
  expect(app.page.errors).toEqual([]);
});
