// How smoothly a report of a 4096² micrograph with 1,000 picks answers, drawn with no GPU: `npm run bench -- viewer`.
/* global requestAnimationFrame, WheelEvent */
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { common } from '../../scripts/bundles.mjs';
import { onPage } from './support/page.mjs';
import { median, report, scratchFolder } from './support/runs.mjs';

const EDGE = 4096;
const PICKS = 1000;
const FRAMES = 120;
/** Thirty frames a second. */
const AIM_MS = 34;

/** The report's maker is not among the package's exports, so it is bundled here. */
async function madeUpPage() {
  const outfile = join(scratchFolder(), 'report.mjs');
  await build({ ...common, entryPoints: ['test/support/made-up-report.mjs'], outfile });
  const { madeUpReport } = await import(pathToFileURL(outfile));
  const image = { size: [EDGE, EDGE, 1], pixelAngstrom: 1, values: new Float32Array(EDGE ** 2).map(Math.random) };
  const particles = Array.from({ length: PICKS }, (_, index) => ({
    x: EDGE * Math.random(),
    y: EDGE * Math.random(),
    score: 20 - (12 * index) / PICKS,
    significant: true,
  }));
  return madeUpReport(image, particles);
}

/** In the page: the milliseconds from frame to frame, with one move of that kind before each. */
async function frameTimes(viewer, { kind, frames }) {
  const canvas = viewer.querySelector('canvas');
  const slider = viewer.ownerDocument.querySelector('[aria-label="Lowest score"]');
  const { left, top, width, height } = canvas.getBoundingClientRect();
  const middle = { clientX: left + width / 2, clientY: top + height / 2 };
  const moves = {
    // In to about twelve times, and half way out again.
    zoom: (frame) =>
      canvas.dispatchEvent(
        new WheelEvent('wheel', { ...middle, ctrlKey: true, deltaY: frame < frames / 1.5 ? -5 : 5 }),
      ),
    pan: (frame) => viewer.moveTo({ x: 2000 + 900 * Math.cos(frame / 20), y: 2000 + 900 * Math.sin(frame / 20) }),
    cut(frame) {
      slider.value = 8 + (4 * frame) / frames;
      slider.dispatchEvent(new Event('input'));
    },
  };
  const times = [];
  for (let frame = 0; frame <= frames; frame++) {
    moves[kind](frame);
    await new Promise(requestAnimationFrame);
    times.push(performance.now());
  }
  return times.slice(1).map((time, index) => time - times[index]);
}

const markup = await madeUpPage();
console.log(`The report has ${(markup.length / 1e6).toFixed(1)} MB.`);
await onPage('/report.html', { '/report.html': markup }, async (page) => {
  await page.getByLabel('Templates').check();
  for (const kind of ['zoom', 'pan', 'cut']) {
    const times = await page.locator('ewald-viewer').evaluate(frameTimes, { kind, frames: FRAMES });
    const slow = times.toSorted((a, b) => a - b)[Math.floor(0.9 * FRAMES)];
    const figure = `${median(times).toFixed(0)} ms, and nine in ten within ${slow.toFixed(0)}`;
    if (kind === 'cut') console.log(`A step of the slider, with the templates on: ${figure}`);
    else report(`A frame of a ${kind}, with the templates on`, figure, `${AIM_MS} ms`, slow <= AIM_MS);
  }
});
