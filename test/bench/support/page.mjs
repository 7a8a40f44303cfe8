import { CHROMIUM_NEED, findChromium, launchChromium, newPage, staticHost } from '../../support/chromium.mjs';

/** Does the work on an isolated page of Chromium. Ends the benchmark, and says why, if there is none. */
export async function onPage(path, files, work) {
  if (!findChromium()) {
    console.log(`Skipped: it needs ${CHROMIUM_NEED}.`);
    process.exit(0);
  }
  const host = await staticHost({ files, isolated: true });
  const browser = await launchChromium();
  try {
    const page = await newPage(browser);
    await page.goto(host.origin + path);
    return await work(page);
  } finally {
    await browser.close();
    host.close();
  }
}
