import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { accessibilityFaults, appOf, starPositions } from '../../support/app.mjs';
import { openApp, openPage, serveStatic, WEB_FOLDER } from '../../support/browser';
import { ewaldJson, scratchFolder } from '../../support/environment';
import { ctffindText, expectPlanted, put, TINY_PARAMETERS, tinySearch } from '../../support/tiny-search';

const MARKUP = `<img src=x onerror="document.title='run'">&amp;.mrc`;
const text = (bytes) => new TextDecoder().decode(bytes);

let tiny, files;
beforeAll(async () => {
  tiny = await tinySearch();
  files = Object.fromEntries(['micrograph.mrc', 'model.pdb', 'tiny.par'].map((name) => [name, tiny.read(name)]));
});

async function expectSearchToWork(app) {
  await app.drop(files);
  await app.press('Search');
  expectPlanted(JSON.parse(text((await app.download())['result.json'])), tiny.planted);
  expect(await app.explorer.rings()).toHaveLength(tiny.planted.length);
  expect(app.page.errors).toEqual([]);
}

describe('the search app', () => {
  test("goes from files to a download like the command line's, and shows names as text", async (context) => {
    const app = await openApp(context, 'Cryo-EM');
    const requests = [];
    app.page.context().on('request', (request) => requests.push(request.url()));
    await app.choose('imageFile', { name: MARKUP, mimeType: '', buffer: files['micrograph.mrc'] });
    await app.choose('modelFile', join(tiny.cwd, 'model.pdb'));
    await app.choose('parameters', join(tiny.cwd, 'tiny.par'));
    await app.status.filter({ hasText: /^Estimate: \d.*B of memory/ }).waitFor();
    expect(await app.control('defocus').inputValue()).toBe('6200 5800 30');

    await app.press('Search');
    const download = await app.download();
    const summary = JSON.parse(text(download['result.json']));
    expectPlanted(summary, tiny.planted);
    expect(
      starPositions(text(download['particles_relion.star']).replaceAll(/"<img.*?\.mrc"|'<img.*?\.mrc'/g, 'name')),
    ).toHaveLength(tiny.planted.length);
    await app.view.getByRole('img', { name: 'Values above z against z' }).waitFor();

    expect(await app.view.locator('.slot').first().textContent()).toContain(MARKUP);
    expect(await app.view.locator('h1').textContent()).toBe(MARKUP);
    expect(await app.view.locator('.warning').allTextContents()).toContainEqual(
      expect.stringContaining(`but ${MARKUP} is used`),
    );
    expect(await app.page.locator('img[onerror]').count()).toBe(0);
    expect(text(download['report.html'])).not.toContain('<img src=x');
    expect(requests.filter((url) => !/^(blob|data):/.test(url))).toEqual([]);
    expect(await accessibilityFaults(app.page)).toEqual([]);
    expect(app.page.errors).toEqual([]);

    const expected = await ewaldJson(['search', 'tiny.par', '--backend', 'cpu', '--exports', 'relion csv'], {
      cwd: tiny.cwd,
    });
    const written = readdirSync(join(tiny.cwd, 'out')).filter((name) => !name.startsWith('.'));
    expect(Object.keys(download).toSorted()).toEqual(written.map((name) => name.replace('tiny', 'search')).toSorted());
    const poses = ({ particles }) =>
      particles.filter(({ significant }) => significant).flatMap(({ x, y, score }) => [x, y, score]);
    expect(poses(summary)).toEqual(poses(expected).map((value) => expect.closeTo(value, 1)));
  });

  test('names what is wrong before any work, and can be cancelled and run again', async (context) => {
    const app = await openApp(context, 'Cryo-EM');
    const shows = (element, hasText) => element.filter({ hasText }).waitFor();
    expect(await app.button('Search').isDisabled()).toBe(true);
    await app.drop({ 'notes.docx': 'x', 'bad.par': 'aPerPix one\n' });
    await shows(app.error, /notes\.docx is of no format.*bad\.par, line 1: “Pixel size” must be one number/);

    await app.drop({ ...files, 'micrograph.mrc': files['micrograph.mrc'].subarray(0, 5000) });
    await expect(app.press('Search')).rejects.toThrow(/^micrograph\.mrc: /);

    await app.drop({ ...files, 'tiny.par': TINY_PARAMETERS.replace(/defocus .*/, 'ctfFile ctf/one.txt') });
    await shows(app.view.locator('.fault'), 'it names the “CTF file” one.txt');
    await app.drop({ 'one.dat': ctffindText() });
    await app.view.locator('[name=defocus][placeholder="6200 5800 30"]').waitFor();
    await app.set('V_acc', '300000');
    await shows(app.view.locator('.fault'), 'seems to be in V, but must be in kV: write 300');
    expect(await app.button('Search').isDisabled()).toBe(true);
    expect(await app.explorer.viewer.isVisible()).toBe(true);
    await app.set('V_acc', '300');

    await app.set('angle_inc', '1');
    await app.button('Search').click();
    await shows(app.view.locator('.activity'), /of [\d,]+ correlations/);
    expect(await app.status.textContent()).toBe('Searching…');
    await app.press('Cancel');
    await app.set('angle_inc', '15');
    await expect.poll(() => app.page.workers().length, { timeout: 600_000 }).toBe(0);
    await app.press('Search');
    expect(await app.explorer.count()).toBe(tiny.planted.length);

    await app.set('optThr', '9');
    await app.view.getByText('The form has changed since this result.').waitFor();
    expect(app.page.errors).toEqual([]);
  });

  test('takes a dragged folder, without its hidden files and subfolders', async (context) => {
    const folder = scratchFolder();
    const others = { '._micrograph.mrc': 'x', 'old/micrograph.mrc': 'x' };
    for (const [name, content] of Object.entries({ ...files, ...others })) put(folder, name, content);
    const app = await openApp(context, 'Cryo-EM');
    const devTools = await app.page.context().newCDPSession(app.page);
    const data = { items: [], files: [folder], dragOperationsMask: 1 };
    for (const type of ['dragEnter', 'dragOver', 'drop']) {
      await devTools.send('Input.dispatchDragEvent', { type, x: 800, y: 400, data });
    }
    await app.view.locator('.slot.filled').nth(2).waitFor();
    expect(await app.view.locator('.slot.filled span').allTextContents()).toEqual(Object.keys(files));
    expect(await app.error.count()).toBe(0);
  });

  test("offers the demonstration on a phone's first screen, searches it, and drops it for the user's own micrograph", async (context) => {
    const app = await openApp(context, 'Cryo-EM', { viewport: { width: 360, height: 640 } });
    const offer = await app.button('Load the demonstration').boundingBox();
    expect(offer.y + offer.height).toBeLessThan((await app.view.locator('.controls').boundingBox()).y);
    await app.set('dose', '30');
    await app.press('Load the demonstration');
    await app.status.filter({ hasText: /^Estimate: / }).waitFor();
    await app.view.getByRole('img', { name: 'The model along' }).waitFor();
    expect(await app.view.locator('.warning').allTextContents()).toEqual([]);
    expect(await app.control('dose').inputValue()).toBe('');
    await app.view.getByText(/^A cascade with effort normal/).waitFor();
    await app.press('Search');
    expect(await app.explorer.count()).toBe(8);
    await app.view.getByText(/^At a second look, 8 particles/).waitFor();
    expect(text((await app.download())['report.html'])).toMatch(/A cascade with effort normal.*Assumed of the sample/s);

    await app.drop({ 'own.mrc': files['micrograph.mrc'] });
    await app.status.filter({ hasText: 'Still needed: Model.' }).waitFor();
    expect(await app.view.locator('.slot.filled span').allTextContents()).toEqual(['own.mrc']);
    expect(await app.control('dose').inputValue()).toBe('30');
  });

  test('embeds with one tag from another site, with no headers and so no shared memory', async (context) => {
    const host = `<script src="${await serveStatic()}/ewald-app.js"></script><ewald-app pages="search"></ewald-app>`;
    const page = await openPage(context);
    await page.goto(
      await serveStatic({
        files: { '/index.html': host },
        headers: { 'Content-Type': 'text/html; charset=windows-1252' },
      }),
    );
    expect(await page.evaluate(() => [crossOriginIsolated, typeof SharedArrayBuffer])).toEqual([false, 'undefined']);
    expect(await page.getByRole('navigation').getByRole('button').count()).toBe(1);
    await expectSearchToWork(appOf(page));
    expect(await page.getByLabel('Remove Model').innerText()).toBe('×');
  });

  test("says so when the page's policy forbids workers", async (context) => {
    const page = await openPage(context);
    await page.goto(await serveStatic({ headers: { 'Content-Security-Policy': "worker-src 'none'" } }));
    await expect(appOf(page).press('Load the demonstration')).rejects.toThrow('worker-src blob:');
  });

  test.for([
    ['in an isolated page', () => serveStatic({ isolated: true })],
    ['from the disk', () => pathToFileURL(join(WEB_FOLDER, 'index.html')).href],
  ])('works %s', async ([, addressOf], context) => {
    const page = await openPage(context);
    await page.goto(await addressOf());
    await expectSearchToWork(appOf(page));
  });
});
