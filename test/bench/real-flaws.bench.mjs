// What must not be found in real micrographs, and what flaws must not change: `real-flaws [sample|ice|controls]...`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromQuaternion, readMicrograph, search } from '../../dist/library.js';
import { cosineLowPass, cropped, filtered, mapped } from '../support/images.mjs';
import { RIBOSOMES, SAMPLE_IMAGE, SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM, SAMPLE_SETTINGS } from '../support/sample.mjs';
import { dataPath, report, scratchFolder, templateOf, timedSearch } from './support/runs.mjs';

const folder = scratchFolder();
const APOFERRITIN = ['cryoem/models/4v1w.cif', 'O'];
const GALACTOSIDASE = ['cryoem/betagal/bgal_flat.pdb.gz', 'D2'];
const apoferritinImage = (name) => [`cryoem/apoferritin/May08_${name}.mrc`, '--pixel', 1.5, '--cs_mm', 0.001];
const GALACTOSIDASE_IMAGE = [
  'cryoem/betagal/Falcon_2012_06_12-14_33_35_0.mrc.gz',
  ...['--pixel', 1.77, '--cs_mm', 2, '--amplitude_contrast', 0.1],
];

function particlesOf([image, ...optics], [model, symmetry], ...more) {
  const args = [dataPath(image), dataPath(model), ...optics, '--symmetry', symmetry, ...more];
  return timedSearch([...args, '--full_output_flag', 0, '--out', join(folder, 'out'), '--overwrite']).particles;
}

/** SMAP's sample, searched at its ribosomes' orientations. */
async function sample() {
  const whole = { ...readMicrograph(readFileSync(dataPath(SAMPLE_IMAGE))), pixelAngstrom: SAMPLE_PIXEL_ANGSTROM };
  const [width, height] = whole.size;
  const template = await templateOf(SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM);
  const matrices = Float32Array.from(RIBOSOMES.flatMap(({ quaternion }) => fromQuaternion(quaternion)));
  async function scoresIn(image) {
    const settings = { ...SAMPLE_SETTINGS, orientations: { matrices } };
    const { particles } = await search({ image, template }, settings, { backend: 'cpu' });
    return RIBOSOMES.map(
      ({ x, y }) => particles.find((pick) => pick.significant && Math.hypot(pick.x - x, pick.y - y) < 5)?.score ?? 0,
    );
  }
  const text = (scores) => scores.map((score) => score.toFixed(2)).join(', ');
  const plain = await scoresIn(whole);
  console.log(`The sample as it is: ${text(plain)}`);

  const edge = 2048;
  const folded = (at, length) => Math.min(at % (2 * length), 2 * length - 1 - (at % (2 * length)));
  const blank = { ...whole, size: [edge, edge, 1], values: new Float32Array(edge * edge) };
  const mirrored = mapped(blank, (_, x, y) => whole.values[folded(y, height) * width + folded(x, width)]);
  const lowPassed = await scoresIn(cropped(filtered(mirrored, cosineLowPass(3, 2.75)), 0, 0, width, height));
  report('Low-passed at 2.75 Å', text(lowPassed), 'all significant', !lowPassed.includes(0));

  const lowest = whole.values.reduce((least, value) => Math.min(least, value));
  const darkened = await scoresIn(
    mapped(whole, (value, x, y) => (y < height / 3 ? lowest + 0.1 * (value - lowest) : value)),
  );
  const stays = darkened.every((score, index) => Math.abs(score / plain[index] - 1) < 0.03);
  report('A third darkened', text(darkened), 'within 3%', stays);
}

function ice() {
  const onIce = particlesOf(apoferritinImage('03.05.02'), APOFERRITIN).filter(
    ({ x, y }) => Math.hypot(x - 1135, y - 385) < 80,
  );
  const significant = onIce.filter((pick) => pick.significant).length;
  report('Picks on the ice of 03.05.02', `${significant} significant of ${onIce.length}`, 'none', significant === 0);
}

function controls() {
  for (const [image, own, other] of [
    ...['03.05.02', '05.53.51', '07.30.46'].map((name) => [apoferritinImage(name), APOFERRITIN, GALACTOSIDASE]),
    [GALACTOSIDASE_IMAGE, GALACTOSIDASE, APOFERRITIN],
  ]) {
    for (const [name, ...model] of [
      ['scrambled', own, '--control', 'scrambled'],
      ['the other protein', other],
    ]) {
      const particles = particlesOf(image, ...model);
      const significant = particles.filter((pick) => pick.significant).length;
      report(`${image[0]}, ${name}`, `${significant} significant of ${particles.length}`, 'none', significant === 0);
    }
  }
}

const PARTS = { sample, ice, controls };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) await PARTS[name]();
