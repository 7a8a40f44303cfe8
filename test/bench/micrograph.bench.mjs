// Whole micrographs: the ribosome at 1.032 Å a pixel with no binning, 13 planes and short lists of rotations.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromEuler, simulateMicrograph, writeMrc } from '../../dist/library.js';
import { SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM } from '../support/sample.mjs';
import { fftwRate } from './support/baseline.mjs';
import { dataPath, report, scratchFolder, templateOf, timedSearch } from './support/runs.mjs';

const folder = scratchFolder();
const template = await templateOf(SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM);
const defocus = { firstAngstrom: 6000, secondAngstrom: 5500, angleRad: 0 };
const rotationAt = (index) =>
  fromEuler({ phiRad: 0.5, thetaRad: 1 + 0.03 * Math.floor(index / 240), psiRad: 0.026 * index });

function run(size, count) {
  const [image, rotations] = ['image.mrc', 'rotations.txt'].map((name) => join(folder, name));
  const poses = [{ x: 700, y: 800, rotation: rotationAt(5), defocus }];
  writeFileSync(image, writeMrc(simulateMicrograph(template, { size, poses, score: 15, defocus, seed: 1 }).image));
  const lines = Array.from({ length: count }, (_, index) =>
    [0, 3, 6].map(
      (row) =>
        `${index + 1} ${rotationAt(index)
          .slice(row, row + 3)
          .join(' ')}\n`,
    ),
  );
  writeFileSync(rotations, lines.flat().join(''));
  const { search, particles, peakGigabytes } = timedSearch([
    ...[
      '--imageFile',
      image,
      '--modelFile',
      dataPath(SAMPLE_MODEL),
      '--rotationsFile',
      rotations,
      '--outputDir',
      join(folder, 'out'),
    ],
    ...[
      '--aPerPix',
      SAMPLE_PIXEL_ANGSTROM,
      '--defocus',
      '6000 5500 0',
      '--T_sample',
      240,
      '--df_inc',
      20,
      '--overwrite',
    ],
  ]);
  const found = particles.filter(({ significant }) => significant).length;
  console.log(
    `${size.join(' × ')}, ${count} rotations: ${search.scanSeconds.toFixed(1)} s, ${peakGigabytes.toFixed(2)} GB, ${found} of 1 particle found`,
  );
  return { ...search, peakGigabytes };
}

const [SHORT, LONG] = [64, 256];
const perPixel = [
  [4096, 4096],
  [5760, 4092],
].map((size) => {
  const [short, long, bare] = [run(size, SHORT), run(size, LONG), fftwRate(...size, 2, 4)];
  // The difference leaves out filtering the tiles, which a real search does once in thousands of times as long.
  const rate = (long.correlations - short.correlations) / (long.scanSeconds - short.scanSeconds);
  report(
    `  ${rate.toFixed(1)} correlations a second, against bare's ${bare.toFixed(1)}`,
    (rate / bare).toFixed(2),
    '1 or more',
    rate >= bare,
  );
  report(
    '  Peak memory',
    `${long.peakGigabytes.toFixed(2)} GB`,
    'under 6',
    Math.max(short.peakGigabytes, long.peakGigabytes) < 6,
  );
  const growth = long.peakGigabytes / short.peakGigabytes;
  report(`  Memory for ${LONG / SHORT} times the rotations`, growth.toFixed(2), 'about 1', growth < 1.2);
  return 1 / rate / size[0] / size[1];
});
const growth = perPixel[1] / perPixel[0];
report('Time a pixel, larger image against smaller', growth.toFixed(2), 'about 1', Math.abs(growth - 1) < 0.25);
