// Real micrographs of apoferritin and β-galactosidase, from the two files, the optics and the symmetry alone.
// `npm run bench -- real [OTHER_BUILD/dist/node.js]` also times that build's fast search of the first.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dataPath, estimatedSearch, report, scratchFolder, timedSearch } from './support/runs.mjs';

const apoferritin = (name, least) => ({
  image: `cryoem/apoferritin/May08_${name}.mrc`,
  marks: `cryoem/apoferritin/May08_${name}_rings.txt`,
  model: 'cryoem/models/4v1w.cif',
  options: ['--pixel', 1.5, '--cs_mm', 0.001, '--symmetry', 'O'],
  radiusPixels: 41,
  least,
});
const CASES = [
  apoferritin('05.53.51', 150 / 163),
  apoferritin('07.30.46', 120 / 155),
  {
    image: 'cryoem/betagal/Falcon_2012_06_12-14_33_35_0.mrc.gz',
    marks: 'cryoem/betagal/picks.txt',
    model: 'cryoem/betagal/bgal_flat.pdb.gz',
    options: ['--pixel', 1.77, '--cs_mm', 2, '--amplitude_contrast', 0.1, '--symmetry', 'D2'],
    radiusPixels: 54,
    least: 0.9,
  },
];

const folder = scratchFolder();
const [otherBuild] = process.argv.slice(2);
for (const [index, { image, marks, model, options, radiusPixels, least }] of CASES.entries()) {
  console.log(`\n${image}`);
  const run = estimatedSearch([dataPath(image), dataPath(model), ...options, '--out', join(folder, `${index}`)]);
  const [width, height] = run.image.size;
  const whole = [...readFileSync(dataPath(marks), 'utf8').matchAll(/^([\d.]+)\s+([\d.]+)/gm)]
    .map((match) => match.slice(1).map(Number))
    .filter(([x, y]) => Math.min(x, y, width - 1 - x, height - 1 - y) >= radiusPixels);
  const foundBy = ({ particles }) =>
    whole.filter(([x, y]) =>
      particles.some((pick) => pick.significant && Math.hypot(pick.x - x, pick.y - y) < radiusPixels / 2),
    ).length;
  console.log(
    `${run.particles.filter(({ significant }) => significant).length} significant picks; B-factor ${run.fit.addedBFactor} Å²`,
  );
  report(
    'Marks found',
    `${foundBy(run)} of ${whole.length}`,
    Math.ceil(least * whole.length - 1e-9),
    foundBy(run) >= least * whole.length - 1e-9,
  );
  if (index > 0 || !otherBuild) continue;
  const other = timedSearch(
    [
      ...['--imageFile', dataPath(image), '--modelFile', dataPath(model), '--outputDir', join(folder, 'other')],
      ...['--aPerPix', 1.5, '--Cs', 1e-6, '--F_abs', 0.07, '--defocus', '19401 19021 61', '--symmetry', 'O'],
      ...['--strategy', 'fast', '--angle_inc', 4, '--T_sample', 0],
    ],
    otherBuild,
  );
  console.log(`The other build found ${foundBy(other)} in ${other.seconds.toFixed(1)} s`);
  report('Time against it', (run.seconds / other.seconds).toFixed(2), '1/3 or less', 3 * run.seconds <= other.seconds);
}
