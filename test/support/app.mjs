// Handles on the app and the explorer, for tests and benchmarks.
/* global DataTransfer, DragEvent */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { unzipSync } from 'fflate';

/** The bytes of the download that `action` starts. */
export async function downloaded(page, action) {
  const [download] = await Promise.all([page.waitForEvent('download'), action()]);
  return readFileSync(await download.path());
}

/** Handles on the explorer of a search's result, in a report or in the app. */
export function explorerOf(place) {
  const root = place.locator('ewald-explorer');
  const viewer = root.locator('ewald-viewer');
  return {
    root,
    viewer,
    count: async () => Number(await root.locator('.count p b').textContent()),
    /** The rings on the micrograph. */
    rings: () => viewer.evaluate(({ marks }) => marks.filter(({ kind }) => kind === 'pick' || kind === 'unsure')),
    /** The text of one of its downloads. */
    save: async (name) => String(await downloaded(root.page(), () => root.getByRole('button', { name }).click())),
  };
}

/** The x and y of each particle in a RELION STAR file. */
export function starPositions(text) {
  const lines = text.slice(text.indexOf('data_particles')).split('\n');
  const labels = lines.filter((line) => line.startsWith('_')).map((line) => line.split(' ')[0]);
  const rows = lines.map((line) => line.split(' ')).filter((cells) => cells.length === labels.length);
  return rows.map((cells) => ['X', 'Y'].map((axis) => Number(cells[labels.indexOf(`_rlnCoordinate${axis}`)])));
}

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

/** What axe-core finds serious or critical on the page, frames included. */
export async function accessibilityFaults(page) {
  for (const frame of page.frames()) await frame.evaluate(AXE);
  const { violations } = await page.evaluate(() => globalThis.axe.run({ resultTypes: ['violations'] }));
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(({ id, nodes }) => `${id}: ${nodes.map(({ target }) => target).join('; ')}`);
}

/** Handles on the page of the app that is on show. */
export function appOf(page) {
  const view = page.locator('.page:not([hidden])');
  const button = (name) => view.getByRole('button', { name, exact: true });
  const control = (name) => view.locator(`[name="${name}"]`);
  const app = {
    page,
    view,
    button,
    control,
    report: view.frameLocator('iframe'),
    explorer: explorerOf(view),
    status: view.getByRole('status'),
    error: view.locator('.error'),
    /** `files` are paths, or { name, mimeType, buffer }. */
    choose: (slot, files) => control(slot).setInputFiles(files),
    /** Unfolds the field's group if need be. */
    async set(name, text) {
      const isChoice = await control(name).evaluate((field) => {
        field.closest('details')?.setAttribute('open', '');
        return field.tagName === 'SELECT';
      });
      await (isChoice ? control(name).selectOption(text) : control(name).fill(text));
    },
    /** Drops files, given as contents by name, on the page. */
    drop: (files) =>
      view.evaluate(
        (element, entries) => {
          const dataTransfer = new DataTransfer();
          for (const [name, text] of entries) {
            dataTransfer.items.add(new File([Uint8Array.from(atob(text), (sign) => sign.charCodeAt(0))], name));
          }
          element.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
        },
        Object.entries(files).map(([name, content]) => [name, Buffer.from(content).toString('base64')]),
      ),
    /** Presses a button and waits for its work to end. Throws what the page shows if that fails. */
    async press(name) {
      await button(name).click();
      await view.locator('.activity').waitFor({ state: 'detached' });
      if (await app.error.count()) throw new Error(await app.error.textContent());
    },
    /** The download's files, as bytes by name. */
    async download() {
      return unzipSync(await downloaded(page, () => app.press('Download all results')));
    },
  };
  return app;
}
