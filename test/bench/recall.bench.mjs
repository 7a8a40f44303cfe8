// The cascade's recall against score, beside the usual grid's: `npm run bench -- recall [EFFORT]...`.
// The ceiling is the particles that are significant when refined from their true poses.
import { readFileSync } from 'node:fs';
import { fromEuler, fromQuaternion, openScorer, readMicrograph, refineParticles, search } from '../../dist/library.js';
import { mapped, randomOf } from '../support/images.mjs';
import { RIBOSOMES, SAMPLE_IMAGE, SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM, SAMPLE_SETTINGS } from '../support/sample.mjs';
import { multiply, normalTailInverse, scramblePhases } from './support/internals.mjs';
import { OPTICS, plantedCrowd, shifted } from './support/planted.mjs';
import { dataPath, report, templateOf } from './support/runs.mjs';

const EFFORTS = process.argv.length > 2 ? process.argv.slice(2) : ['quick', 'normal', 'thorough'];
const CPU = { backend: 'cpu' };
const RAD_PER_DEGREE = Math.PI / 180;
const PIXEL_ANGSTROM = 1.2;
const FOUND_WITHIN_ANGSTROM = 8;
const MODELS = [
  { name: '60S', file: SAMPLE_MODEL, symmetry: 'C1', copies: 1, spacingAngstrom: 130 },
  { name: 'GroEL-GroES', file: 'cryoem/models/1aon.cif.gz', symmetry: 'C1', copies: 1, spacingAngstrom: 130 },
  { name: 'β-galactosidase', file: 'cryoem/betagal/bgal_flat.pdb.gz', symmetry: 'D2', copies: 4, spacingAngstrom: 110 },
];
const BINS = [
  { name: 'under 1', from: 0, to: 1, aim: 0.7 },
  { name: '1 to 2', from: 1, to: 2, aim: 0.9 },
  { name: 'over 2', from: 2, to: Infinity, aim: 0.98 },
];

/** The best value at the points of the usual grid round each true pose, less the level that noise passes once on it. */
async function marginsOnUsualGrid(inputs, settings, poses, copies) {
  const { uniform } = randomOf(1);
  const around = (step) => ((offset) => [offset, offset - step])(uniform(0, step));
  const planes = 1 + settings.thicknessAngstrom / 200;
  const threshold = normalTailInverse(copies / (1.58e6 * planes * inputs.image.values.length));
  const scorer = await openScorer(inputs, settings);
  const margins = poses.map(({ x, y, rotation, defocus }) => {
    const [tiltsX, tiltsY, psis] = [2.5, 2.5, 1.5].map((degrees) => around(degrees * RAD_PER_DEGREE));
    const offsets = around(200);
    let best = -Infinity;
    for (let corner = 0; corner < 16; corner++) {
      const [tiltX, tiltY, psi, offset] = [tiltsX, tiltsY, psis, offsets].map((two, axis) => two[(corner >> axis) & 1]);
      const way = Math.atan2(tiltY, tiltX);
      const turn = fromEuler({ phiRad: way, thetaRad: Math.hypot(tiltX, tiltY), psiRad: psi - way });
      const pose = {
        x: Math.round(x),
        y: Math.round(y),
        rotation: multiply(turn, rotation),
        defocus: shifted(defocus, offset),
      };
      best = Math.max(best, ...scorer.correlationMap(pose, 1).values);
    }
    return best - threshold;
  });
  scorer.close();
  return margins;
}

function predictedAt({ recall }, score) {
  const above = Math.max(
    1,
    recall.findIndex((point) => point.score >= Math.min(score, recall.at(-1).score)),
  );
  const [low, high] = recall.slice(above - 1);
  return Math.min(1, low.recall + ((high.recall - low.recall) * (score - low.score)) / (high.score - low.score));
}

/** One outcome for each particle under the ceiling. */
async function outcomesOf(name, inputs, settings, poses, copies, efforts) {
  const ceiling = await refineParticles(inputs, poses, settings, CPU);
  const onGrid = await marginsOnUsualGrid(inputs, settings, ceiling, copies);
  const outcomes = ceiling.map(({ score }, index) => ({
    name,
    score,
    found: { grid: onGrid[index] > 0 },
    predicted: {},
  }));
  for (const effort of efforts) {
    const { particles, plan, refinedThreshold, run } = await search(inputs, { ...settings, effort }, CPU);
    console.log(
      `${name}, ${effort}: ${plan.bandAngstrom} Å, ${plan.values.toExponential(1)} values above ${plan.threshold}; ${run.scanSeconds.toFixed(0)} + ${run.refineSeconds.toFixed(0)} s`,
    );
    outcomes.forEach((outcome, index) => {
      const isNear = ({ x, y }) =>
        Math.hypot(x - ceiling[index].x, y - ceiling[index].y) * inputs.image.pixelAngstrom < FOUND_WITHIN_ANGSTROM;
      outcome.above ??= outcome.score - refinedThreshold;
      outcome.found[effort] = particles.some((particle) => particle.significant && isNear(particle));
      outcome.predicted[effort] = predictedAt(plan, outcome.score);
    });
  }
  return outcomes.filter(({ above }) => above >= 0);
}

async function simulatedOutcomes(efforts) {
  const outcomes = [];
  for (const [index, { name, file, symmetry, copies, spacingAngstrom }] of MODELS.entries()) {
    const template = await templateOf(file, PIXEL_ANGSTROM);
    for (const firstAngstrom of [5000, 15000]) {
      const defocus = { firstAngstrom, secondAngstrom: firstAngstrom - 500, angleRad: 0.5 };
      const settings = { defocus, optics: OPTICS, symmetry, thicknessAngstrom: 1000 };
      const seed = firstAngstrom + index;
      const { image, poses } = await plantedCrowd(template, {
        side: 9,
        spacingAngstrom,
        scores: [8, 11.5],
        settings,
        seed,
      });
      outcomes.push(
        ...(await outcomesOf(
          `${name} at ${firstAngstrom / 1e4} µm`,
          { image, template },
          settings,
          poses,
          copies,
          efforts,
        )),
      );
    }
  }
  return outcomes;
}

/** Mosaics of 16 squares, each round a real ribosome, with added noise of the micrograph's own spectrum. */
async function dimmedOutcomes(efforts) {
  const tile = 240;
  const template = await templateOf(SAMPLE_MODEL, SAMPLE_PIXEL_ANGSTROM);
  const sample = { ...readMicrograph(readFileSync(dataPath(SAMPLE_IMAGE))), pixelAngstrom: SAMPLE_PIXEL_ANGSTROM };
  const [width] = sample.size;
  const { defocus, optics, thicknessAngstrom } = SAMPLE_SETTINGS;
  const settings = { defocus, optics, thicknessAngstrom };
  const mean = sample.values.reduce((sum, value) => sum + value) / sample.values.length;
  const outcomes = [];
  for (const [seed, added] of [0.8, 0.85, 0.9, 0.95, 1, 1.05, 1.1, 1.15].entries()) {
    const squares = Array.from({ length: 16 }, (_, place) => {
      const ribosome = RIBOSOMES[place % 4];
      const [left, top] = [ribosome.x, ribosome.y].map((at) => Math.min(width - tile, Math.round(at - tile / 2)));
      const pose = {
        x: ribosome.x - left + tile * (place % 4),
        y: ribosome.y - top + tile * (place >> 2),
        rotation: fromQuaternion(ribosome.quaternion),
        defocus: shifted(defocus, ribosome.firstAngstrom - defocus.firstAngstrom),
      };
      return { left, top, pose, noise: scramblePhases(sample, 1 + 16 * seed + place) };
    });
    const blank = { ...sample, size: [4 * tile, 4 * tile, 1], values: new Float32Array(16 * tile * tile) };
    const image = mapped(blank, (_, x, y) => {
      const { left, top, noise } = squares[Math.floor(x / tile) + 4 * Math.floor(y / tile)];
      const at = (top + (y % tile)) * width + left + (x % tile);
      return sample.values[at] + added * (noise.values[at] - mean);
    });
    const poses = squares.map(({ pose }) => pose);
    outcomes.push(...(await outcomesOf('Dimmed real ribosomes', { image, template }, settings, poses, 1, efforts)));
  }
  return outcomes;
}

const meanOf = (some, valueOf) => some.reduce((sum, one) => sum + valueOf(one), 0) / some.length;
const percent = (share) => `${(100 * share).toFixed(0)}%`;
const rowOf = (some, efforts) => ({
  particles: some.length,
  'usual grid': percent(meanOf(some, ({ found }) => found.grid)),
  ...Object.fromEntries(
    efforts.map((effort) => [
      `${effort} (predicted)`,
      `${percent(meanOf(some, ({ found }) => found[effort]))} (${percent(meanOf(some, ({ predicted }) => predicted[effort]))})`,
    ]),
  ),
});

for (const [title, outcomesOfKind, efforts] of [
  ['Dimmed', dimmedOutcomes, ['normal']],
  ['Simulated', simulatedOutcomes, EFFORTS],
]) {
  const outcomes = await outcomesOfKind(efforts);
  const inBin = ({ from, to }) => outcomes.filter(({ above }) => above >= from && above < to);
  console.table({
    ...Object.fromEntries(BINS.map((bin) => [`${bin.name} above the threshold`, rowOf(inBin(bin), efforts)])),
    ...Object.fromEntries(
      outcomes.map(({ name }) => [
        name,
        rowOf(
          outcomes.filter((one) => one.name === name),
          efforts,
        ),
      ]),
    ),
  });
  for (const bin of efforts.includes('normal') ? BINS : []) {
    const [found, predicted] = ['found', 'predicted'].map((kind) => meanOf(inBin(bin), (one) => one[kind].normal));
    report(`${title}, ${bin.name}`, percent(found), percent(bin.aim), found >= bin.aim);
    report('  Predicted', percent(predicted), 'within 10 points', Math.abs(predicted - found) <= 0.1);
  }
}
