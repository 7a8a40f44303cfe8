import { readFileSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { openPage, serveStatic } from './browser';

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
      const [download] = await Promise.all([page.waitForEvent('download'), app.press('Download all results')]);
      return unzipSync(readFileSync(await download.path()));
    },
  };
  return app;
}

/** Opens the app from a plain static host, at the tab of that name. `options` are those of `openPage`. */
export async function openApp(context, tab, options) {
  const page = await openPage(context, options);
  await page.goto(await serveStatic());
  await page.getByRole('navigation').getByRole('button', { name: tab }).click();
  return appOf(page);
}
