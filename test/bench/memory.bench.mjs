// What --dry-run says of memory, against the peak of the same search: `memory [CASE [THREADS...]]`.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromEuler, simulateMicrograph, writeMrc } from '../../dist/library.js';
import { SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM } from '../support/sample.mjs';
import { dataPath, report, scratchFolder, templateOf, timedSearch } from './support/runs.mjs';

const [only, ...counts] = process.argv.slice(2);
const THREADS = counts.length > 0 ? counts.map(Number) : [1, 2, 16];
const folder = scratchFolder();
const defocus = { firstAngstrom: 6000, secondAngstrom: 5500, angleRad: 0 };
const rotations = Array.from({ length: 128 }, (_, at) => fromEuler({ phiRad: at, thetaRad: 1, psiRad: 0.3 * at }));

/** 4096² pixels with 25 particles, so that every thread has some to refine. */
async function wholeMicrograph(model) {
  const poses = rotations.slice(0, 25).map((rotation, at) => {
    return { x: 450 + 800 * (at % 5), y: 450 + 800 * Math.floor(at / 5), rotation, defocus };
  });
  const template = await templateOf(model, SAMPLE_PIXEL_ANGSTROM);
  const { image } = simulateMicrograph(template, { size: [4096, 4096], poses, score: 15, defocus, seed: 1 });
  writeFileSync(join(folder, 'image.mrc'), writeMrc(image));
  return [join(folder, 'image.mrc'), dataPath(model), '--defocus', '6000 5500 0'];
}

function rotationsFile() {
  const rows = rotations.flatMap((matrix, at) => [0, 3, 6].map((row) => [at + 1, ...matrix.slice(row, row + 3)]));
  writeFileSync(join(folder, 'rotations.txt'), rows.map((row) => `${row.join(' ')}\n`).join(''));
  return ['--rotationsFile', join(folder, 'rotations.txt')];
}

const sample = () => [
  ...[dataPath('cryoem/sample/061518_F_0012_cropped.mrc'), dataPath(SAMPLE_MODEL)],
  ...['--aPerPix', SAMPLE_PIXEL_ANGSTROM, '--defocus', '4407 3189 -55', '--Cs', 1e-6, '--T_sample', 200],
];

const CASES = {
  'crowded-cascade': () => [
    ...[dataPath('cryoem/apoferritin/May08_05.53.51.mrc'), dataPath('cryoem/models/4v1w.cif')],
    ...['--cs_mm', 0.001, '--symmetry', 'O'],
  ],
  'sample-grid': () => [...sample(), '--aPerPix_search', 1.5, '--df_inc', 50, '--angle_inc', 20],
  'sample-cascade': sample,
  'whole-grid': async () => [
    ...(await wholeMicrograph(SAMPLE_MODEL)),
    ...[...rotationsFile(), '--T_sample', 80, '--df_inc', 20, '--full_output_flag', 0],
  ],
  'whole-cascade': async () => [...(await wholeMicrograph('cryoem/models/4v1w.cif')), '--symmetry', 'O'],
};

for (const [name, argumentsOf] of Object.entries(CASES)) {
  if (only && only !== name) continue;
  const args = [...(await argumentsOf()), '--outputDir', join(folder, name), '--overwrite'];
  for (const threads of THREADS) {
    const estimate = timedSearch([...args, '--threads', threads, '--dry-run']).memoryBytes / 1e9;
    const { peakGigabytes } = timedSearch([...args, '--threads', threads]);
    const figure = `${estimate.toFixed(2)} GB estimated, ${peakGigabytes.toFixed(2)} GB used`;
    report(`${name} on ${threads}`, figure, 'within 25%', Math.abs(estimate / peakGigabytes - 1) <= 0.25);
  }
}
