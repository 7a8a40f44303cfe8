import { range, sum } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { Random } from '../../ts/math/random';
import { randomRotation } from '../../ts/math/rotation';
import { cutOutOf } from '../../ts/matching/refinement/workbench';
import { extentOf } from '../../ts/matching/template/extent';
import { projectTemplate } from '../../ts/matching/template/project';
import { prepareSearch } from '../../ts/matching/plan/prepare';
import { falseDiscoveryRates } from '../../ts/matching/refinement/discovery-rate';
import { refineParticles } from '../../ts/matching/refinement/scorer';
import { search } from '../../ts/matching/search';
import { madeUpProtein } from '../../ts/matching/simulation/demonstration';
import { simulateMicrograph } from '../../ts/matching/simulation/simulate';
import { makeTemplate } from '../../ts/matching/template/template';
import { pixelsBetween, expectFound } from '../support/found';
import { noiseImage, thonPower } from '../support/images.mjs';

const atoms = madeUpProtein(1, 0.7);
const template = await makeTemplate(atoms, { pixelAngstrom: 2 });
const defocus = { firstAngstrom: 9000, secondAngstrom: 7500, angleRad: 0.5 };
const simulated = (rest, model = template) =>
  simulateMicrograph(model, { size: [331, 260], defocus, thicknessAngstrom: 1000, seed: 1, ...rest });

async function searched(image, settings = {}, options = {}) {
  const notices = [];
  const onNotice = ({ text }) => notices.push(text);
  const result = await search({ image, template }, { defocus, ...settings }, { backend: 'cpu', onNotice, ...options });
  return { ...result, notices: notices.join('\n') };
}

test('a search with no orientations is a cascade, and finds particles at their poses and heights', async () => {
  const { image, particles } = simulated({ count: 12, score: 16 });
  const result = await searched(image);
  expect(result.settings.strategy).toBe('cascade');
  const { scoreMap } = result;
  expectFound(result, particles, { pixels: 0.7, degrees: 3 }).forEach((found, index) => {
    expect(Math.abs(found.defocus.firstAngstrom - particles[index].defocus.firstAngstrom)).toBeLessThan(300);
    expect(found.falseDiscoveryRate).toBeLessThan(1e-6);
    expect(found.orientationMargin).toBeGreaterThan(3);
    const [x, y] = [found.x, found.y].map((at, axis) => Math.round((at * scoreMap.size[axis]) / image.size[axis]));
    expect(scoreMap.values[x + y * scoreMap.size[0]]).toBeCloseTo(found.score, 4);
  });
  expect((await searched(image, {}, { threads: 1 })).particles).toEqual(result.particles);
});

/** Particles that touch, so that the crowd as a whole has no contrast at a particle's size. */
function packedPoses() {
  const random = new Random(3);
  const spacing = (2.8 * extentOf(template).rmsAngstrom) / 2;
  const along = (cell) => 20 + spacing * (cell + random.between(-0.1, 0.1));
  const poses = range(100).map((place) => ({
    x: along(place % 10),
    y: along(Math.floor(place / 10)),
    rotation: randomRotation(random),
    defocus,
  }));
  return { poses, size: [0, 1].map(() => Math.ceil(40 + 9 * spacing)), score: [15, 22] };
}

test.each([
  ['apart', { size: [640, 640], count: 70, score: [8, 10] }],
  ['in a crowd', packedPoses()],
])('the recall of weak particles %s is about what the plan says', async (_, planting) => {
  const { image, particles } = simulated(planting);
  const ceiling = await refineParticles({ image, template }, particles, { defocus });
  const { plan, refinedThreshold, particles: picks } = await searched(image);
  const findable = ceiling.filter(({ score }) => score >= refinedThreshold);
  const found = findable.filter((pose) => picks.some((pick) => pick.significant && pixelsBetween(pick, pose) < 3));
  const predicted = findable.map(({ score }) => plan.recall.findLast((point) => point.score <= score + 0.25).recall);
  expect(findable.length).toBeGreaterThan(45);
  expect(Math.abs(found.length - sum(predicted)) / findable.length).toBeLessThan(0.1);
});

test("a particle's cut-out template is the model's projection at its own defocus", () => {
  const { image, particles } = simulated({ count: 6, score: 10, thicknessAngstrom: 6000 });
  const { settings } = prepareSearch({ image, template }, { defocus });
  const cutOut = cutOutOf(image, template, settings);
  for (const pose of particles) {
    const { size, values } = cutOut(pose).template;
    const shiftPixels = [pose.x - Math.round(pose.x), pose.y - Math.round(pose.y)];
    const direct = projectTemplate(template, pose.rotation, { defocus: pose.defocus, edge: size[0], shiftPixels });
    const squaredError = sum(values, (value, at) => (value - direct.values[at]) ** 2);
    expect(squaredError / sum(values, (value) => value ** 2)).toBeLessThan(1e-3);
  }
});

test('coloured noise gives as many candidates as planned, and nothing significant', async () => {
  let significant = 0;
  for (const seed of range(3)) {
    const image = noiseImage(256, 2, seed, thonPower({ defocus, strength: 1 }));
    const result = await searched(image, { recordThreshold: 3 });
    let candidates = 0;
    for await (const { values } of result.hits()) candidates += values.length;
    expect(candidates / result.plan.noiseCandidates).toSatisfy((ratio) => ratio > 0.5 && ratio < 1.5);
    significant += result.particles.filter((particle) => particle.significant).length;
  }
  expect(significant).toBeLessThanOrEqual(1);
});

test('limits on the angles keep the particles within them', async () => {
  const { image, particles } = simulated({ count: 10, score: 16 });
  const isNorthern = ({ rotation }) => rotation[8] > 0;
  const result = await searched(image, { angleLimits: { thetaRad: [0, Math.PI / 2] } });
  const isFound = (pose) => result.particles.some((pick) => pick.score > 12 && pixelsBetween(pick, pose) < 1);
  expect(particles.filter(isNorthern).map(isFound)).toSatisfy((found) => found.length > 2 && found.every(Boolean));
  expect(result.plan.orientations).toBeLessThan(
    0.7 * prepareSearch({ image, template }, { defocus }).plan.orientations,
  );
});

describe('the plan', () => {
  // Loud low frequencies leave little of the score to a coarse screen, so there is something to choose.
  const image = noiseImage(256, 2, 1, thonPower({ defocus, strength: 10 }));
  const planOf = (settings, options) => prepareSearch({ image, template }, { defocus, ...settings }, options).plan;

  test('is the same on any number of threads', () => {
    expect(planOf({}, { threads: 64 })).toEqual(planOf({}, { threads: 1 }));
  });

  test('screens more and promises more at each higher effort', () => {
    const plans = ['quick', 'normal', 'thorough'].map((effort) => planOf({ effort }));
    const justSignificant = ({ recall, significantFrom }) =>
      recall.find(({ score }) => score >= significantFrom).recall;
    for (const measure of [({ values }) => values, justSignificant]) {
      expect(plans.map(measure)).toSatisfy(([quick, normal, thorough]) => quick < normal && normal < thorough);
    }
  });

  test('takes more planes for a thick cell', () => {
    expect(planOf({ thicknessAngstrom: 10_000 }).planes).toBeGreaterThan(planOf({ thicknessAngstrom: 500 }).planes);
  });
});

describe('the second look', () => {
  test("fits the B-factor that the template lacks, and raises the particles' scores", async () => {
    const blurred = await makeTemplate(atoms, { pixelAngstrom: 2, bFactor: 200 });
    const { image, particles } = simulated({ count: 12, score: 16 }, blurred);
    const [once, twice] = await Promise.all([searched(image, { secondLook: false }), searched(image)]);
    expect(Math.abs(twice.fit.addedBFactor - 200)).toBeLessThan(40);
    expect(once.fit).toBeUndefined();
    const [before, after] = [once, twice].map((result) => expectFound(result, particles, { degrees: 5 }));
    expect(after.reduce((gain, { score }, index) => gain + score - before[index].score, 0) / 12).toBeGreaterThan(0.3);
    expect(twice.notices).not.toMatch(/pixel of/);
  });

  test('does not take the errors of weak poses for a B-factor or a wrong pixel', async () => {
    const { fit, notices } = await searched(simulated({ size: [640, 640], count: 70, score: [8, 10] }).image);
    expect(Math.abs(fit.addedBFactor)).toBeLessThan(50);
    expect(notices).not.toMatch(/pixel of/);
  });

  test('warns of a pixel that is 2% off', async () => {
    const { image } = simulated({ count: 12, score: 25, pixelAngstrom: 2.04 });
    const { fit, notices } = await searched({ ...image, pixelAngstrom: 2 });
    expect(Math.abs(fit.pixel.angstrom - 2.04)).toBeLessThan(3 * fit.pixel.standardErrorAngstrom);
    expect(notices).toMatch(/match the model best at a pixel of 2\.0/);
  });
});

test('a chosen false discovery rate finds more weak particles, and about that share of its picks is false', async () => {
  const tally = { byThreshold: 0, byRate: 0, wrong: 0 };
  for (const seed of range(3)) {
    const { image, particles } = simulated({ size: [640, 640], count: 70, score: [6, 9], seed });
    const result = await searched(image, { maxFalseDiscoveryRate: 0.2 });
    const picks = result.particles.filter(({ significant }) => significant);
    expect(picks.every(({ falseDiscoveryRate }) => falseDiscoveryRate <= 0.2)).toBe(true);
    tally.byThreshold += picks.filter(({ score }) => score >= result.plan.significantFrom).length;
    tally.byRate += picks.length;
    tally.wrong += picks.filter((pick) => particles.every((pose) => pixelsBetween(pick, pose) > 5)).length;
  }
  expect(tally.byRate - tally.wrong).toBeGreaterThan(1.1 * tally.byThreshold);
  expect(tally.wrong / tally.byRate).toBeLessThan(0.4);
});

test("false discovery rates are Benjamini and Hochberg's", () => {
  const expectedNoise = { 10: 0.01, 9: 0.5, 8: 0.6, 7: 8 };
  expect(falseDiscoveryRates([10, 9, 8, 7], (score) => expectedNoise[score])).toEqual([
    0.01,
    expect.closeTo(0.2),
    expect.closeTo(0.2),
    1,
  ]);
});
