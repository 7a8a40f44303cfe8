import { describe, expect, test } from 'vitest';
import { InputError } from '../../ts/errors';
import { madeUpProtein } from '../../ts/matching/simulation/demonstration';
import { prepareSearch } from '../../ts/matching/plan/prepare';
import { levelOfMaxima } from '../../ts/matching/refinement/significance';
import { refineParticles } from '../../ts/matching/refinement/scorer';
import { search } from '../../ts/matching/search';
import { DEFAULT_OPTICS } from '../../ts/matching/settings';
import { simulateMicrograph } from '../../ts/matching/simulation/simulate';
import { makeTemplate } from '../../ts/matching/template/template';
import { emptyGrid } from '../../ts/math/grid';
import { Random } from '../../ts/math/random';
import { fromRotationVector, multiply, RAD_PER_DEGREE, randomRotation } from '../../ts/math/rotation';
import { normalTail } from '../../ts/math/statistics';
import { filterImage, imageOfAtoms } from '../support/direct-projection';
import { expectFound } from '../support/found';

const PIXEL = 1.3;
const atoms = madeUpProtein(5, 0.7);
const template = await makeTemplate(atoms, { pixelAngstrom: PIXEL });
const optics = {
  ...DEFAULT_OPTICS,
  voltageVolts: 200_000,
  sphericalAberrationAngstrom: 2e7,
  amplitudeContrast: 0.03,
  phaseShiftRad: 0.02,
};
const defocus = { firstAngstrom: 4300, secondAngstrom: 3100, angleRad: 1.1 };
const random = new Random(8);
const cpu = { backend: 'cpu' };

const planted = [
  [61.3, 58.8, -260],
  [170.6, 70.2, 120],
  [203.2, 121.5, 330],
  [80.9, 140.4, 0],
].map(([x, y, offset]) => ({
  x,
  y,
  rotation: randomRotation(random),
  defocus: { ...defocus, firstAngstrom: 4300 + offset, secondAngstrom: 3100 + offset },
}));
const noise = (seed) => simulateMicrograph(template, { size: [263, 197], defocus, score: 0, seed }).image;
const image = noise(1);
for (const pose of planted) {
  imageOfAtoms(image, atoms, template.centreAngstrom, pose, optics).values.forEach(
    (value, at) => (image.values[at] += 30 * value),
  );
}

/** Random orientations, and the planted ones turned by 2°. */
const near = planted.map(({ rotation }) => multiply(fromRotationVector([0.02, -0.02, 0.02]), rotation));
const matrices = Float32Array.from([...Array.from({ length: 600 }, () => randomRotation(random)), ...near].flat());
const short = {
  optics,
  defocus,
  searchPixelAngstrom: 1.9,
  orientations: { matrices },
  refineRangeRad: 4 * RAD_PER_DEGREE,
};
const run = (inputs, settings) => search({ image, template, ...inputs }, { ...short, ...settings }, cpu);

test.for(['exhaustive', 'fast'])(
  'the %s search finds particles projected from atoms, on an odd, oblong image',
  async (strategy) => {
    const stepRad = 9 * RAD_PER_DEGREE;
    const result = await run({}, { strategy, orientations: { stepRad, psiStepRad: stepRad } });
    const found = expectFound(result, planted);
    found.forEach(({ defocus }, index) =>
      expect(Math.abs(defocus.firstAngstrom - planted[index].defocus.firstAngstrom)).toBeLessThan(150),
    );
    const again = await refineParticles({ image, template }, found, result.settings);
    again.forEach(({ score }, index) => expect(Math.abs(score - found[index].score)).toBeLessThan(0.05));
    expect((await result.planeMaps(0)).sd).toHaveLength(179 * 134);
  },
);

test('coloured noise, a gradient, hot pixels and the scale of the image hardly change a score', async () => {
  const plain = expectFound(await run(), planted);
  const coloured = filterImage(image, (kx, ky) => 40 / (1 + 6 * Math.hypot(kx, ky)));
  coloured.values.forEach(
    (value, at) => (coloured.values[at] = value + 5000 + 0.1 * (at % 263) + (at % 9001 === 77 ? 1e6 : 0)),
  );
  const found = expectFound(await run({ image: coloured }), planted);
  // Whitening puts the colour on the template, though these particles were coloured with the noise.
  found.forEach(({ score }, index) =>
    expect(score / plain[index].score).toSatisfy((ratio) => ratio > 0.88 && ratio < 1.02),
  );
});

test('filling a part of the image with one value does not raise the scores in the rest', async () => {
  const filled = { ...image, values: image.values.map((value, at) => (at % 263 < 132 ? value : 0)) };
  const left = [planted[0], planted[3]];
  const [before, after] = await Promise.all(
    [image, filled].map((each) => refineParticles({ image: each, template }, left, short)),
  );
  after.forEach(({ score }, index) => expect(score / before[index].score).toBeCloseTo(1, 1));
});

test('the mask and the margin only restrict picks', async () => {
  const mask = { ...image, values: image.values.map((_, at) => +(at % 263 < 140)) };
  expectFound(await run({ mask }), [planted[0], planted[3]]);
  expectFound(await run({}, { marginPixels: 65 }), [planted[1]]);
});

describe('on noise', () => {
  test.for([
    ['white', (seed) => noise(seed)],
    ['empty beyond a cut-off', (seed) => filterImage(noise(seed), (kx, ky) => +(Math.hypot(kx, ky) < 0.25))],
  ])('that is %s, values follow the normal curve and nothing is significant', async ([, make]) => {
    let significant = 0;
    let found = 0;
    let expected = 0;
    for (const seed of [2, 3, 4]) {
      const result = await run({ image: make(seed) }, { recordThreshold: 3.5, pickThreshold: 5.3 });
      for await (const { values } of result.hits()) found += values.length;
      expected += 604 * 3 * result.searchImage.values.length * normalTail(3.5);
      expect(result.particles.length).toBeGreaterThan(0);
      significant += result.particles.filter((particle) => particle.significant).length;
    }
    expect(significant).toBeLessThanOrEqual(1);
    // An SD that is 2% off would change the count by 30%.
    expect(found / expected).toSatisfy((ratio) => ratio > 0.75 && ratio < 1.25);
  });

  test("the threshold for one axis is that of Rice's formula", () => {
    const axes = (all) => ({ turnX: all, turnY: all, turnZ: all, shiftX: all, shiftY: all, defocus: all });
    const level = levelOfMaxima({ ...axes(0), shiftX: 1e9 }, axes(2));
    expect(((1e9 / (2 * Math.PI * 2)) * Math.exp(-(level ** 2) / 2)) / 0.1).toBeCloseTo(1, 1);
  });
});

test.for([
  ['a NaN pixel', { image: { ...image, values: image.values.with(270, NaN) } }, {}, /x 7, y 1 is NaN/],
  ['a blank image', { image: emptyGrid([200, 200, 1], PIXEL) }, {}, /blank/],
  ['a stack', { image: emptyGrid([200, 200, 3], PIXEL) }, {}, /3 sections/],
  ['a particle larger than the image', { image: emptyGrid([200, 40, 1], PIXEL) }, {}, /larger than the image/],
  ['a mask of another size', { mask: emptyGrid([10, 10, 1], PIXEL) }, {}, /same size/],
  ['a voltage in kV', {}, { optics: { voltageVolts: 300 } }, /voltageVolts/],
  ['no defocus', {}, { defocus: undefined }, /firstAngstrom/],
  ['a search pixel finer than the image', {}, { searchPixelAngstrom: 1 }, /finer/],
  ['a matrix that is no rotation', {}, { orientations: { matrices: new Float32Array(9) } }, /Matrix 1/],
  ['too many orientations', {}, { orientations: { stepRad: 0.002, psiStepRad: 0.002 } }, /limit is 200000000/],
  ['too many planes', {}, { defocusStepAngstrom: 1 }, /limit is 201/],
  ['too many hits', {}, { recordThreshold: 1, orientations: { stepRad: 0.05, psiStepRad: 0.05 } }, /Raise it/],
])('%s is refused before the search', ([, inputs, settings, message]) => {
  const prepare = () => prepareSearch({ image, template, ...inputs }, { ...short, ...settings });
  expect(prepare).toThrow(InputError);
  expect(prepare).toThrow(message);
});
