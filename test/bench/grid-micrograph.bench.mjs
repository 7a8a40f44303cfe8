// An exhaustive scan of whole micrographs: the ribosome at 1.032 Å a pixel with no binning.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromEuler, simulateMicrograph, writeMrc } from '../../dist/library.js';
import { SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM } from '../support/sample.mjs';
import { fftwRate } from './support/baseline.mjs';
import { dataPath, report, scanRate, scratchFolder, templateOf, timedSearch } from './support/runs.mjs';

const folder = scratchFolder();
const template = await templateOf(SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM);
const defocus = { firstAngstrom: 6000, secondAngstrom: 5500, angleRad: 0 };
const rotationAt = (index) =>
  fromEuler({ phiRad: 0.5, thetaRad: 1 + 0.03 * Math.floor(index / 240), psiRad: 0.026 * index });

const poses = [{ x: 700, y: 800, rotation: rotationAt(5), defocus }];
const [imageFile, rotationsFile] = ['image.mrc', 'rotations.txt'].map((name) => join(folder, name));

/** A whole run on the image that was last written, without SMAP's maps, which would fill gigabytes. */
function run(planes, count) {
  const rowsOf = (index) =>
    [0, 3, 6].map(
      (row) =>
        `${index + 1} ${rotationAt(index)
          .slice(row, row + 3)
          .join(' ')}\n`,
    );
  writeFileSync(rotationsFile, Array.from({ length: count }, (_, index) => rowsOf(index).join('')).join(''));
  const { search, particles, peakGigabytes } = timedSearch([
    ...['--imageFile', imageFile, '--modelFile', dataPath(SAMPLE_MODEL), '--rotationsFile', rotationsFile],
    ...[
      '--aPerPix',
      SAMPLE_PIXEL_ANGSTROM,
      '--defocus',
      '6000 5500 0',
      '--T_sample',
      20 * (planes - 1),
      '--df_inc',
      20,
    ],
    ...['--outputDir', join(folder, 'out'), '--full_output_flag', 0, '--overwrite'],
  ]);
  const found = particles.filter(({ significant }) => significant).length;
  console.log(
    `  ${planes} × ${count} correlations: scan ${search.scanSeconds.toFixed(1)} s, ${peakGigabytes.toFixed(2)} GB, ${found} of 1 particle found`,
  );
  return { ...search, peakGigabytes };
}

const secondsPerPixel = [];
for (const size of [
  [5760, 4092],
  [4096, 4096],
]) {
  console.log(size.join(' × '));
  const { image } = simulateMicrograph(template, { size, poses, score: 15, defocus, seed: 1 });
  writeFileSync(imageFile, writeMrc(image));
  const orientations = { stepRad: 0.04, psiStepRad: 0.026 };
  const long = {
    defocus,
    orientations,
    angleLimits: { thetaRad: [1, 1.2] },
    thicknessAngstrom: 2400,
    defocusStepAngstrom: 200,
    recordThreshold: 6,
  };
  const rate = await scanRate({ image, template }, long, 2, 12);
  const bare = fftwRate(...size, 2, 4);
  report(
    `  A long scan's ${rate.toFixed(1)} correlations a second, against bare's ${bare.toFixed(1)}`,
    (rate / bare).toFixed(2),
    '1 or more',
    rate >= bare,
  );
  secondsPerPixel.push(1 / rate / size[0] / size[1]);
  const { peakGigabytes } = run(13, 32);
  report('  Peak memory with 13 planes', `${peakGigabytes.toFixed(2)} GB`, 'under 6', peakGigabytes < 6);
}
const nearOne = (what, ratio) => report(what, ratio.toFixed(2), 'about 1', Math.abs(ratio - 1) < 0.25);
const [short, middle, long] = [100, 400, 700].map((count) => run(1, count));
nearOne('Time a pixel, larger image against smaller', secondsPerPixel[0] / secondsPerPixel[1]);
nearOne(
  'Time for the last 300 rotations against the 300 before',
  (long.scanSeconds - middle.scanSeconds) / (middle.scanSeconds - short.scanSeconds),
);
nearOne('Memory for seven times the rotations', long.peakGigabytes / short.peakGigabytes);
