import { afterAll } from 'vitest';
import { appOf } from './app.mjs';
import { CHROMIUM_NEED, findChromium, launchChromium, newPage, staticHost } from './chromium.mjs';
import { need } from './environment';

export { WEB_FOLDER } from './chromium.mjs';

const closers = [];
afterAll(() => Promise.all(closers.map((close) => close())));

const browsers = new Map();

/** A page that is closed when the test ends. Skips the test if there is no Chromium. */
export async function openPage(context, { gpu = false, viewport } = {}) {
  need(context, findChromium(), CHROMIUM_NEED);
  if (!browsers.has(gpu)) {
    const browser = await launchChromium({ gpu });
    browsers.set(gpu, browser);
    closers.push(() => browser.close());
  }
  const page = await newPage(browsers.get(gpu), viewport);
  context.onTestFinished(() => page.context().close());
  return page;
}

/** The origin of a `staticHost` that lasts until the test file ends. */
export async function serveStatic(options) {
  const { origin, close } = await staticHost(options);
  closers.push(close);
  return origin;
}

/** Opens the app at the tab of that name. `options` are those of `openPage` and `serveStatic`. */
export async function openApp(context, tab, options) {
  const page = await openPage(context, options);
  await page.goto(await serveStatic(options));
  await page.getByRole('navigation').getByRole('button', { name: tab }).click();
  return appOf(page);
}
