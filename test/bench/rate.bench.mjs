// The exhaustive scan of SMAP's sample, templates and sums included, in turns with native FFTW on as many threads.
import { readFileSync } from 'node:fs';
import { readMicrograph } from '../../dist/library.js';
import { SAMPLE_IMAGE, SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM, SAMPLE_SETTINGS } from '../support/sample.mjs';
import { fftwRate, sampleBaseline } from './support/baseline.mjs';
import { dataPath, median, report, scanRate, templateOf } from './support/runs.mjs';

const ROUNDS = Number(process.argv[2] ?? 5);
const SECONDS = 6;
const image = { ...readMicrograph(readFileSync(dataPath(SAMPLE_IMAGE))), pixelAngstrom: SAMPLE_PIXEL_ANGSTROM };
const template = await templateOf(SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM);
// Views along an axis are the cheapest to slice, so start at an ordinary one.
const settings = { ...SAMPLE_SETTINGS, angleLimits: { thetaRad: [0.9, 2.2] } };

const rateOn = (threads) => scanRate({ image, template }, settings, threads, SECONDS);

const rounds = [];
for (let round = 0; round < ROUNDS; round++) {
  const one = await rateOn(1);
  const { bare, loop } = sampleBaseline(2, 2);
  const two = await rateOn(2);
  const fftw = fftwRate(600, 600, 2, 2);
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
