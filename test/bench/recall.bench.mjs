// Recall against score, for both strategies on the same planted particles.
import { fromEuler, search, simulateMicrograph } from '../../dist/library.js';
import { SAMPLE_MODEL, SAMPLE_SETTINGS } from '../support/sample.mjs';
import { report, templateOf } from './support/runs.mjs';

const PIXEL_ANGSTROM = 1.1;
const STRATEGIES = ['exhaustive', 'fast'];
/** Particles are planted, and sought, in a part of all orientations, so that the grid has its usual step at less cost. */
const CASES = [
  { name: '60S ribosome', model: SAMPLE_MODEL, images: 3, side: 5, spacing: 220, degrees: 3.8, phiRad: [0, 0.8] },
  {
    name: 'GroEL-GroES',
    model: 'cryoem/models/1aon.cif.gz',
    images: 2,
    side: 6,
    spacing: 170,
    degrees: 4.5,
    phiRad: [0, 1],
  },
];
const thetaRad = [1, 1.6];

let seed = 12345;
const uniform = (low = 0, high = 1) => low + ((high - low) * (seed = (seed * 48271) % 2147483647)) / 2147483647;

const outcomes = [];
const falsePicks = { exhaustive: 0, fast: 0 };
for (const { name, model, images, side, spacing, degrees, phiRad } of CASES) {
  const template = await templateOf(model, PIXEL_ANGSTROM);
  const { defocus, optics } = SAMPLE_SETTINGS;
  const stepRad = (degrees * Math.PI) / 180;
  const settings = {
    defocus,
    optics,
    searchPixelAngstrom: 1.5,
    orientations: { stepRad, psiStepRad: stepRad },
    angleLimits: { phiRad, thetaRad },
    recordThreshold: 6,
  };
  for (let index = 0; index < images; index++) {
    const poses = Array.from({ length: side * side }, (_, place) => {
      const [x, y] = [place % side, Math.floor(place / side)].map((cell) => spacing * (cell + 0.75) + uniform(-10, 10));
      const rotation = fromEuler({
        phiRad: uniform(phiRad[0] + stepRad, phiRad[1] - stepRad),
        thetaRad: uniform(1.1, 1.5),
        psiRad: uniform(0, 2 * Math.PI),
      });
      const offset = uniform(-500, 500);
      return {
        x,
        y,
        rotation,
        score: uniform(8, 14),
        defocus: {
          ...defocus,
          firstAngstrom: defocus.firstAngstrom + offset,
          secondAngstrom: defocus.secondAngstrom + offset,
        },
      };
    });
    const edge = spacing * (side + 0.5);
    const { image } = simulateMicrograph(template, {
      size: [edge, edge],
      poses,
      score: 0,
      defocus,
      optics,
      seed: 100 * side + index,
    });
    const found = {};
    for (const strategy of STRATEGIES) {
      const picks = (await search({ image, template }, { ...settings, strategy }, { backend: 'cpu' })).particles.filter(
        ({ significant }) => significant,
      );
      found[strategy] = poses.map((pose) => picks.some(({ x, y }) => Math.hypot(x - pose.x, y - pose.y) < 5));
      falsePicks[strategy] += picks.length - found[strategy].filter(Boolean).length;
    }
    outcomes.push(
      ...poses.map(({ score }, place) => ({
        name,
        score,
        exhaustive: found.exhaustive[place],
        fast: found.fast[place],
      })),
    );
  }
}

const tally = (some) => ({
  planted: some.length,
  ...Object.fromEntries(STRATEGIES.map((strategy) => [strategy, some.filter((one) => one[strategy]).length])),
});
console.table({
  ...Object.fromEntries(
    [8, 9, 10, 11, 12, 13].map((low) => [
      `${low} to ${low + 1}`,
      tally(outcomes.filter(({ score }) => Math.floor(score) === low)),
    ]),
  ),
  ...Object.fromEntries(CASES.map(({ name }) => [name, tally(outcomes.filter((one) => one.name === name))])),
});
const { exhaustive, fast } = tally(outcomes);
report('Found by fast', fast, `at least ${exhaustive} less two`, fast >= exhaustive - 2);
report(
  'False picks of fast',
  falsePicks.fast,
  `no more than ${falsePicks.exhaustive}`,
  falsePicks.fast <= falsePicks.exhaustive,
);
