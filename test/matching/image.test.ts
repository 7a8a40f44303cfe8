import { mean } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { whitenImage } from '../../ts/matching/image/whitening';
import { search } from '../../ts/matching/search';
import { DEFAULT_SETTINGS } from '../../ts/matching/settings';
import { madeUpProtein } from '../../ts/matching/simulation/demonstration';
import { simulateMicrograph } from '../../ts/matching/simulation/simulate';
import { makeTemplate } from '../../ts/matching/template/template';
import { Random } from '../../ts/math/random';
import { randomRotation } from '../../ts/math/rotation';
import { expectFound } from '../support/found';
import { cosineLowPass, cropped, dimmed, filtered, mapped, noiseImage, withBlob } from '../support/images.mjs';

const PIXEL = 1.5;
const EDGE = 512;
const template = await makeTemplate(madeUpProtein(5, 0.7), { pixelAngstrom: PIXEL });
const defocus = { firstAngstrom: 6200, secondAngstrom: 5800, angleRad: 0.5 };
const random = new Random(3);
const planted = [
  [70.2, 80.6],
  [220.5, 60.1],
  [90.8, 300.3],
  [240.4, 330.7],
].map(([x, y]) => ({ x, y, rotation: randomRotation(random), defocus }));
const clean = simulateMicrograph(template, { size: [EDGE, EDGE], defocus, poses: planted, score: 16, seed: 1 }).image;
const rotations = [
  ...planted.map(({ rotation }) => rotation),
  ...Array.from({ length: 28 }, () => randomRotation(random)),
];

async function searchIn(image, { mask, ...settings } = {}) {
  const notes = [];
  const result = await search(
    { image, template, mask },
    {
      defocus,
      thicknessAngstrom: 0,
      pickThreshold: 6,
      orientations: { matrices: Float32Array.from(rotations.flat()) },
      ...settings,
    },
    { backend: 'cpu', threads: 1, onNotice: ({ text }) => notes.push(text) },
  );
  return { ...result, said: notes.join('\n') };
}
const scoresOf = (result) => expectFound(result, planted, { pixels: 1.5, degrees: 5 }).map(({ score }) => score);
const reference = await searchIn(clean);

test('a clean image gives the planted scores, and no note of a flaw', () => {
  expect(Math.abs(mean(scoresOf(reference)) - 16)).toBeLessThan(1.2);
  expect(reference.said).not.toMatch(/dark|filtered|dense|Clipped/);
});

test.each([
  ['a dark third', dimmed(clean, (x) => (x < 340 ? 1 : 0.02)), /dark or blank.* 3\d% of the image, within x 3\d\d/],
  ['a blank border', mapped(clean, (value, x, y) => (x < 400 && y < 420 ? value + 30 : 0)), /dark or blank/],
  ['a steep gradient', mapped(clean, (value, x, y) => value + 0.08 * x + 0.05 * y), /^(?!.*(dark|dense))/s],
  ['a piece of ice', withBlob(clean, 410, 200, 45, 12), /dense matter is weighted down/],
  ['louder noise in one part', mapped(clean, (value, x) => value * (x < 350 ? 1 : 2)), /^(?!.*dark)/s],
  ['hot pixels', mapped(clean, (value, x, y) => (x % 97 === 5 && y % 89 === 7 ? 900 : value)), /Clipped 36 pixels/],
])('%s changes no score, and adds no pick', async (_, image, note) => {
  const result = await searchIn(image);
  const before = scoresOf(reference);
  scoresOf(result).forEach((score, index) => expect(Math.abs(score / before[index] - 1)).toBeLessThan(0.03));
  expect(result.particles.length).toBeLessThanOrEqual(reference.particles.length + 1);
  expect(result.said).toMatch(note);
});

describe('a low-passed and cropped image', () => {
  const lowPassed = (from, to) => cropped(filtered(clean, cosineLowPass(from, to)), 0, 0, 401, 450);

  test('scores as the whole one does up to that resolution, and its edge is named', async () => {
    const result = await searchIn(lowPassed(7, 6));
    const edgeAngstrom = Number(/low-pass filtered: it ends at ([\d.]+) Å/.exec(result.said)[1]);
    expect(edgeAngstrom).toBeGreaterThan(6);
    expect(edgeAngstrom).toBeLessThan(7);
    const limited = scoresOf(await searchIn(clean, { resolutionLimitAngstrom: edgeAngstrom }));
    expect(mean(scoresOf(result)) / mean(limited)).toBeCloseTo(1, 1);
    expect(mean(limited)).toBeLessThan(0.98 * mean(scoresOf(reference)));
    expect(result.particles.length).toBeLessThanOrEqual(planted.length + 2);
  });

  test('keeps its scores in the last optimisation, where the filter lies beyond the search pixel', async () => {
    const result = await searchIn(lowPassed(4.4, 4), { searchPixelAngstrom: 2.3 });
    for (const { score, refined } of expectFound(result, planted, { degrees: 5 }))
      expect(score).toBeGreaterThan(refined.score - 0.3);
  });
});

test('an image with a small lit part holds no significant noise', async () => {
  for (const seed of [1, 2]) {
    const image = dimmed(noiseImage(256, PIXEL, seed), (x, y) => (Math.hypot(x - 140, y - 120) < 85 ? 1 : 0.01));
    const { particles, said } = await searchIn(image);
    expect(particles.filter(({ significant }) => significant)).toEqual([]);
    expect(said).toMatch(/dark or blank, and is left out: 6\d% of the image/);
  }
});

test("a mask keeps carbon's spectrum from lowering the scores, and its area from being picked", async () => {
  const carbon = noiseImage(EDGE, PIXEL, 4, (kx, ky) => 2 * Math.exp(-40 * (kx * kx + ky * ky)));
  const withCarbon = (image) => mapped(image, (value, x, y) => value + (x < 160 ? 0 : carbon.values[y * EDGE + x]));
  const mask = mapped(clean, (_, x) => Number(x < 160));
  const { particles } = await searchIn(withCarbon(clean), { mask });
  const inHole = [0, 2];
  const found = expectFound(
    { particles },
    inHole.map((index) => planted[index]),
    { degrees: 5 },
  );
  inHole.forEach((index, at) => expect(found[at].score / scoresOf(reference)[index]).toBeCloseTo(1, 1));

  // The gains are those of white noise, whatever lies under the mask.
  const image = withCarbon(noiseImage(EDGE, PIXEL, 7));
  const tilt = ({ whitening: { gains, ringStep } }) =>
    mean(gains.slice(0.04 / ringStep, 0.08 / ringStep)) / mean(gains.slice(0.25 / ringStep, 0.3 / ringStep));
  expect(tilt(whitenImage(image, { ...DEFAULT_SETTINGS, mask }))).toBeGreaterThan(0.93);
  expect(tilt(whitenImage(image, DEFAULT_SETTINGS))).toBeLessThan(0.8);
});

test.each([
  ['thickens from side to side', dimmed(noiseImage(EDGE, PIXEL, 5), (x) => 1 - (0.5 * x) / EDGE)],
  ['has a coloured spectrum', noiseImage(EDGE, PIXEL, 6, (kx, ky) => 1 + 20 * Math.exp(-30 * Math.hypot(kx, ky)))],
])('noise that %s comes out with unit variance in every strip, up to the edges', (_, image) => {
  const { values } = whitenImage(image, DEFAULT_SETTINGS).image;
  for (let left = 0; left < EDGE; left += 32) {
    const strip = cropped({ ...image, values }, left, 0, 32, EDGE).values;
    expect(Math.abs(Math.sqrt(mean(strip, (value) => value ** 2)) - 1)).toBeLessThan(0.06);
  }
});

test.each([
  [mapped(clean, (value, x, y) => (x === 3 && y === 9 ? NaN : value)), {}, /x 3, y 9 is NaN/],
  [mapped(clean, (_, x) => x % 7), {}, /only stripes/],
  [cropped(clean, 0, 0, 64, 64), { resolutionLimitAngstrom: 100 }, /leaves nothing/],
])('image %# is refused with its cause', (image, settings, message) => {
  expect(() => whitenImage(image, { ...DEFAULT_SETTINGS, ...settings })).toThrow(message);
});
