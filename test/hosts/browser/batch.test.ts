import { expect, test } from 'vitest';
import { accessibilityFaults, starPositions } from '../../support/app.mjs';
import { openApp } from '../../support/browser';
import { ctffindText, expectPlanted, plant, tinySearch } from '../../support/tiny-search';

const text = (bytes) => new TextDecoder().decode(bytes);

/** Holds back the page's second search for good, so that the reload falls between the two. */
function holdSecondSearch() {
  const post = Worker.prototype.postMessage;
  let searches = 0;
  Worker.prototype.postMessage = function (message) {
    if (message.name !== 'search' || ++searches < 2) post.call(this, message);
  };
}

test('a batch of two keeps its finished micrograph and its settings over a reload, and goes on', async (context) => {
  const tiny = await tinySearch();
  const second = await plant(tiny.cwd, 'b.mrc', { defocus: [9000, 8600, 10], seed: 2, size: [120, 90], count: 3 });
  const app = await openApp(context, 'Cryo-EM');
  const states = app.view.locator('.micrographs small');
  await app.drop({
    'a.mrc': tiny.read('micrograph.mrc'),
    'b.mrc': tiny.read('b.mrc'),
    'first.txt': `# Input file: b.mrc ; Number of micrographs: 1\n${ctffindText({ defocus: [9000, 8600, 10] })}`,
    'a.txt': ctffindText(),
    'model.pdb': tiny.read('model.pdb'),
  });
  await app.set('angle_inc', '15');
  await app.page.evaluate(holdSecondSearch);
  await app.button('Search').click();
  await app.status.filter({ hasText: 'Searching 2 of 2' }).waitFor();
  expect(await states.allTextContents()).toEqual(['2 picks', 'searching…']);

  app.page.on('dialog', (dialog) => dialog.accept());
  await app.page.reload();
  await app.status.filter({ hasText: '1 of 2 to search' }).waitFor();
  expect(await states.allTextContents()).toEqual(['2 picks', 'waiting']);
  expect(await app.control('angle_inc').inputValue()).toBe('15');
  await app.button('Reject').click();
  await app.press('Search');
  // The rejection would be gone, had the first been searched again.
  expect(await states.allTextContents()).toEqual(['1 pick', '3 picks']);
  expect(await accessibilityFaults(app.page)).toEqual([]);

  const download = await app.download();
  const [a, b] = ['a', 'b'].map((name) => JSON.parse(text(download[`micrographs/${name}/result.json`])));
  expectPlanted(a, tiny.planted);
  expectPlanted(b, second);
  expect(b.image.defocus).toEqual([9000, 8600, 10]);
  const kept = [a.particles[1], ...b.particles.slice(0, 3)].map(({ x, y }) => [Math.round(x), Math.round(y)]);
  expect(starPositions(text(download['particles_relion.star']))).toEqual(kept);
  expect(text(download['report.html'])).toContain('micrographs/b/report.html');

  await app.button('Copy as a command').click();
  expect(await app.view.locator('.command').textContent()).toMatch(
    /^ewald batch --micrographs a.mrc b.mrc .*--angle_inc 15$/,
  );

  await app.button('Start again').click();
  await app.button('Load the demonstration').waitFor();
  expect(app.page.errors).toEqual([]);
});
