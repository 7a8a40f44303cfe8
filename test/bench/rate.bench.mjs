// The exhaustive scan of SMAP's sample, templates and sums included, in turns with native FFTW on as many threads.
import { readFileSync } from 'node:fs';
import { readMicrograph, search } from '../../dist/library.js';
import { SAMPLE_IMAGE, SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM, SAMPLE_SETTINGS } from '../support/sample.mjs';
import { fftwRate, sampleBaseline } from './support/baseline.mjs';
import { dataPath, median, report, templateOf } from './support/runs.mjs';

const [ROUNDS, SECONDS] = [Number(process.argv[2] ?? 5), 6];
const image = { ...readMicrograph(readFileSync(dataPath(SAMPLE_IMAGE))), pixelAngstrom: SAMPLE_PIXEL_ANGSTROM };
const template = await templateOf(SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM);
// Views along an axis are the cheapest to slice, so start at an ordinary one.
const settings = { ...SAMPLE_SETTINGS, angleLimits: { thetaRad: [0.9, 2.2] } };

/** Correlations a second: the slope of the progress, once the threads are warm. */
async function scanRate(threads) {
  const [stop, points] = [new AbortController(), []];
  function onProgress({ stage, done }) {
    if (stage !== 'search' || done < 2000 || stop.signal.aborted) return;
    points.push([performance.now() / 1000, done]);
    if (points.at(-1)[0] > points[0][0] + SECONDS) stop.abort();
  }
  await search({ image, template }, settings, { backend: 'cpu', threads, onProgress, signal: stop.signal }).catch(
    (error) => {
      if (!stop.signal.aborted) throw error;
    },
  );
  const [time, done] = [0, 1].map((part) => points.reduce((sum, point) => sum + point[part], 0) / points.length);
  return (
    points.reduce((sum, [t, d]) => sum + (t - time) * (d - done), 0) /
    points.reduce((sum, [t]) => sum + (t - time) ** 2, 0)
  );
}

const rounds = [];
for (let round = 0; round < ROUNDS; round++) {
  const [one, { bare, loop }, two, fftw] = [
    await scanRate(1),
    sampleBaseline(2, 2),
    await scanRate(2),
    fftwRate(600, 600, 2, 2),
  ];
  rounds.push({ one, two, bare, loop, fftw });
}
console.table(
  rounds.map((rates) =>
    Object.fromEntries(Object.entries(rates).map(([name, rate]) => [name, rate && Math.round(rate)])),
  ),
);
for (const [what, against, aim] of [
  ['bare', 'bare', 1],
  ["the project's own FFTW baseline", 'fftw', 1],
  ['loop', 'loop', 1],
  ['one thread', 'one', 1.8],
]) {
  const ratio = median(rounds.map((rates) => rates.two / rates[against]));
  if (!Number.isNaN(ratio)) report(`Two threads against ${what}`, ratio.toFixed(2), `${aim} or more`, ratio >= aim);
}
