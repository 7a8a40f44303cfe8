// Whether the false discovery rate and the orientation margin mean what they say, on weak particles in coloured noise.
import { readFileSync } from 'node:fs';
import { makeTemplate, readAtoms, search } from '../../dist/library.js';
import { pointGroup, symmetricAngleRad } from './support/internals.mjs';
import { OPTICS, plantedCrowd } from './support/planted.mjs';
import { dataPath, report, templateOf } from './support/runs.mjs';

const PIXEL_ANGSTROM = 1.5;
const CPU = { backend: 'cpu' };
const defocus = { firstAngstrom: 12_000, secondAngstrom: 11_500, angleRad: 0.5 };
const plantedAt = (poses, { x, y }) => poses.find((pose) => Math.hypot(pose.x - x, pose.y - y) * PIXEL_ANGSTROM < 8);

async function picksOf(template, planted, crowd, settings, seeds) {
  const picks = [];
  for (const seed of seeds) {
    const { image, poses } = await plantedCrowd(planted, { ...crowd, settings, seed });
    const { particles } = await search({ image, template }, settings, CPU);
    picks.push(...particles.map((particle) => ({ ...particle, truth: plantedAt(poses, particle) })));
  }
  return picks;
}

const APOFERRITIN = 'cryoem/models/4v1w.cif';
for (const [name, model, symmetry, scores] of [
  ['β-galactosidase', 'cryoem/betagal/bgal_flat.pdb.gz', 'D2', [6, 10]],
  ['Apoferritin', APOFERRITIN, 'O', [5, 9]],
]) {
  const template = await templateOf(model, PIXEL_ANGSTROM);
  const settings = { defocus, optics: OPTICS, symmetry, thicknessAngstrom: 1000, maxFalseDiscoveryRate: 0.4 };
  const picks = await picksOf(template, template, { side: 9, spacingAngstrom: 170, scores }, settings, [1, 2, 3, 4]);
  for (const rate of [0.01, 0.05, 0.1, 0.2]) {
    const listed = picks.filter(({ falseDiscoveryRate }) => falseDiscoveryRate <= rate);
    const wrong = listed.filter(({ truth }) => !truth).length;
    const figure = `${wrong} of ${listed.length}, ${((100 * wrong) / listed.length).toFixed(1)}%`;
    // Fewer than ten expected false picks cannot show a factor of two.
    const expected = rate * listed.length;
    const holds = expected < 10 ? wrong <= 2 * expected + 2 : wrong >= expected / 2 && wrong <= 2 * expected;
    report(`${name}: false picks up to a rate of ${rate}`, figure, 'within a factor of two', holds);
  }
}

// A blurred shell is surely there, and hardly shows its orientation.
const shell = await makeTemplate(readAtoms(readFileSync(dataPath(APOFERRITIN))), {
  pixelAngstrom: PIXEL_ANGSTROM,
  bFactor: 400,
});
const settings = { defocus, optics: OPTICS, symmetry: 'O', thicknessAngstrom: 1000 };
const found = (
  await picksOf(shell, shell, { side: 9, spacingAngstrom: 170, scores: [7, 13] }, settings, [5, 6, 7, 8])
).filter(({ significant, truth }) => significant && truth);
const isRight = ({ rotation, truth }) =>
  symmetricAngleRad(rotation, truth.rotation, pointGroup('O')) < (10 * Math.PI) / 180;
const shares = [
  [0, 0.25],
  [0.25, 0.5],
  [0.5, 1],
  [1, 2],
  [2, Infinity],
].map(([from, to]) => {
  const some = found.filter(({ orientationMargin }) => orientationMargin >= from && orientationMargin < to);
  console.log(
    `Margin ${from} to ${to}: ${some.filter(isRight).length} of ${some.length} within 10° of the true orientation`,
  );
  return some.filter(isRight).length / some.length;
});
report(
  'Right from a margin of 2',
  `${(100 * shares.at(-1)).toFixed(0)}%`,
  '98%, and more than under 0.25',
  shares.at(-1) >= 0.98 && shares[0] < 0.9,
);
