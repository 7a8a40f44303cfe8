// Cascades of whole micrographs with planted ribosomes: `npm run bench -- micrograph [WIDTHxHEIGHT]...`.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulateMicrograph, writeMrc } from '../../dist/library.js';
import { cropped, noiseImage, thonPower } from '../support/images.mjs';
import { SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM } from '../support/sample.mjs';
import { fftwRate } from './support/baseline.mjs';
import { OPTICS } from './support/planted.mjs';
import { dataPath, estimatedSearch, report, scratchFolder, templateOf } from './support/runs.mjs';

/** The usual grid: 1.58 million orientations in 13 planes. */
const TRANSFORMS = 20.5e6;
const PARTICLES_PER_PIXEL = 64 / 4096 ** 2;

const folder = scratchFolder();
const template = await templateOf(SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM);
const defocus = { firstAngstrom: 6000, secondAngstrom: 5500, angleRad: 0 };

/** White noise with particles, and a sample's noise on top, which takes about a quarter off their scores. */
function writeMicrograph(path, size) {
  const count = Math.round(PARTICLES_PER_PIXEL * size[0] * size[1]);
  const settings = { size, count, score: [16, 22], defocus, optics: OPTICS, thicknessAngstrom: 2400, seed: 1 };
  const { image, particles } = simulateMicrograph(template, settings);
  const power = thonPower({ defocus });
  const edge = 2 ** Math.ceil(Math.log2(Math.max(...size)));
  const sample = cropped(
    noiseImage(edge, SAMPLE_PIXEL_ANGSTROM, 1, (kx, ky) => power(kx, ky) - 1),
    0,
    0,
    ...size,
  );
  writeFileSync(path, writeMrc({ ...image, values: image.values.map((value, at) => value + sample.values[at]) }));
  return particles;
}

const secondsPerPixel = [];
for (const name of process.argv.length > 2 ? process.argv.slice(2) : ['2048x2048', '4096x4096', '5760x4092']) {
  const size = name.split('x').map(Number);
  console.log(`\n${size.join(' × ')}`);
  const path = join(folder, `${name}.mrc`);
  const planted = writeMicrograph(path, size);
  const before = fftwRate(...size, 2, 3);
  const { particles, seconds, peakGigabytes } = estimatedSearch([
    ...[path, dataPath(SAMPLE_MODEL), '--defocus', '6000 5500 0', '--amplitude_contrast', 0.07],
    ...['--thickness_nm', 240, '--out', join(folder, name)],
  ]);
  const bare = (before + fftwRate(...size, 2, 3)) / 2;
  const picks = particles.filter(({ significant }) => significant);
  const found = planted.filter(({ x, y }) => picks.some((pick) => Math.hypot(pick.x - x, pick.y - y) < 3)).length;
  const scores = `scores ${picks.at(-1).score.toFixed(1)} to ${picks[0].score.toFixed(1)}`;
  console.log(`${found} of ${planted.length} particles, and ${picks.length - found} false ones; ${scores}`);
  const times = TRANSFORMS / bare / seconds;
  report(`Time against bare's, at ${bare.toFixed(1)} a second`, `1/${times.toFixed(0)}`, '1/500 or less', times >= 500);
  report('Peak memory', `${peakGigabytes.toFixed(2)} GB`, 'under 4', peakGigabytes < 4);
  secondsPerPixel.push(seconds / (size[0] * size[1]));
}
const ratio = secondsPerPixel.at(-1) / secondsPerPixel[0];
report('Time a pixel, the last image against the first', ratio.toFixed(2), 'at most about 1', ratio < 1.25);
