import { expect, test } from 'vitest';
import { InputError } from '../../ts/errors';
import { madeUpProtein } from '../../ts/matching/simulation/demonstration';
import { Ctf, interactionConstant, wavelengthAngstrom } from '../../ts/matching/image/optics';
import { projectTemplate } from '../../ts/matching/template/project';
import { DEFAULT_OPTICS } from '../../ts/matching/settings';
import { electrostaticPotential, makeTemplate, scatteringPotential } from '../../ts/matching/template/template';
import { emptyGrid, resizeAboutCentre } from '../../ts/math/grid';
import { Random } from '../../ts/math/random';
import { randomRotation } from '../../ts/math/rotation';
import { makeAtoms } from '../../ts/structure/atoms';
import { addProjection, normOf, plainCtf } from '../support/direct-projection';

const correlation = (a, b) =>
  a.values.reduce((sum, value, at) => sum + value * b.values[at], 0) / normOf(a) / normOf(b);
const atoms = madeUpProtein(3, 0.5);

test("an atom's potential integrates to its forward scattering, whatever its element", async () => {
  // f(0) in Å, from International Tables C, table 4.3.1.1.
  for (const [atomicNumber, forward] of [
    [6, 2.509],
    [8, 1.983],
    [30, 6.065],
  ]) {
    const one = makeAtoms([{ positionAngstrom: [3, -2, 8], atomicNumber, name: 'X' }]);
    const { volume, centreAngstrom } = await makeTemplate(one, { pixelAngstrom: 0.8, bFactor: 20 });
    expect((volume.values.reduce((sum, volts) => sum + volts) * 0.8 ** 3) / 47.878 / forward).toBeCloseTo(1, 2);
    centreAngstrom.forEach((at, axis) => expect(at).toBeCloseTo([3, -2, 8][axis], 9));
  }
});

test('the potentials add the ice, and the phase shift follows the voltage', async () => {
  const template = await makeTemplate(atoms, { pixelAngstrom: 2 });
  expect(electrostaticPotential(template).values[0]).toBeCloseTo(4.871, 4);
  const phases = scatteringPotential(template, 300_000, 512);
  expect(phases.values[0] / (6.526e-4 * 4.871 * 2)).toBeCloseTo(1, 3);
  expect(phases.size[0] / template.radiusAngstrom).toSatisfy((diameters) => diameters >= 2.5 && diameters < 2.6);
  expect(scatteringPotential(template, 300_000, 8).size).toEqual(template.volume.size);
});

test('wavelengths and interaction constants are the published ones', () => {
  expect(wavelengthAngstrom(200_000)).toBeCloseTo(0.025079, 6);
  expect(wavelengthAngstrom(300_000)).toBeCloseTo(0.019687, 6);
  expect(interactionConstant(200_000)).toBeCloseTo(7.288e-4, 6);
});

test('the CTF follows its formula at any optics', () => {
  const random = new Random(4);
  for (let trial = 0; trial < 200; trial++) {
    const optics = {
      ...DEFAULT_OPTICS,
      voltageVolts: random.between(1e5, 3e5),
      amplitudeContrast: random.between(0, 0.2),
      phaseShiftRad: random.between(0, 2),
    };
    const defocus = {
      firstAngstrom: random.between(2000, 9000),
      secondAngstrom: random.between(2000, 9000),
      angleRad: random.between(-3, 3),
    };
    const frequency = [random.between(-0.25, 0.25), random.between(-0.25, 0.25)];
    expect(new Ctf(optics, defocus, 1).at(...frequency)).toBeCloseTo(plainCtf(optics, defocus, ...frequency), 3);
  }
});

test('the dose filter is that of a weighted sum of frames, and the MTF is interpolated', () => {
  const defocus = { firstAngstrom: 5000, secondAngstrom: 5000, angleRad: 0 };
  const ratio = (optics) =>
    new Ctf({ ...DEFAULT_OPTICS, ...optics }, defocus, 1.5).at(0.2, 0) /
    new Ctf(DEFAULT_OPTICS, defocus, 1.5).at(0.2, 0);
  const frames = Array.from({ length: 400 }, (_, frame) =>
    Math.exp((-0.1 * (frame + 0.5)) / 2 / (0.245 * 0.2 ** -1.665 + 2.81)),
  );
  expect(ratio({ doseElectronsPerAngstrom2: 40 })).toBeCloseTo(Math.hypot(...frames) / Math.sqrt(400), 4);
  expect(ratio({ mtf: { cyclesPerPixel: [0, 0.5], values: [1, 0.5] } })).toBeCloseTo(0.7, 6);
});

test('a projection has the shape and the scale of one made from the atoms', async () => {
  const template = await makeTemplate(atoms, { pixelAngstrom: 1.2, bFactor: 40 });
  const random = new Random(5);
  for (let trial = 0; trial < 4; trial++) {
    const rotation = randomRotation(random);
    const projection = projectTemplate(template, rotation, { edge: 96, shiftPixels: [1.3, -0.4] });
    const direct = addProjection(
      emptyGrid([96, 96, 1], 1.2),
      atoms,
      template.centreAngstrom,
      { x: 49.3, y: 47.6, rotation },
      40 + 16 * 1.2 ** 2,
    );
    expect(correlation(projection, direct)).toBeGreaterThan(0.995);
    expect(normOf(projection) / normOf(direct)).toBeCloseTo(1, 1);
  }
});

test('leaving atoms out keeps the centre, and own B-factors are scaled', async () => {
  const omitted = Uint8Array.from({ length: atoms.count }, (_, atom) => +(atom < atoms.count / 2));
  const [whole, half, rest] = await Promise.all(
    [undefined, omitted, omitted.map((out) => 1 - out)].map(async (left) => {
      const { volume } = await makeTemplate(atoms, {
        pixelAngstrom: 2,
        bFactor: 'model',
        bFactorScale: 2,
        omitted: left,
      });
      return resizeAboutCentre(volume, [64, 64, 64]);
    }),
  );
  expect(correlation(whole, { values: half.values.map((volts, at) => volts + rest.values[at]) })).toBeCloseTo(1, 6);
  const uniform = await makeTemplate(atoms, { pixelAngstrom: 2, bFactor: 60 });
  expect(resizeAboutCentre(uniform.volume, [64, 64, 64]).values).toEqual(whole.values);
});

test('a volume of any scale, background and padding gives the same template', async () => {
  const template = await makeTemplate(atoms, { pixelAngstrom: 1.5 });
  const padded = resizeAboutCentre(template.volume, [101, 120, 97]);
  const fromVolume = await makeTemplate(
    { ...padded, values: padded.values.map((volts) => 7 + 0.01 * volts) },
    { pixelAngstrom: 1.5 },
  );
  const rotation = randomRotation(new Random(6));
  expect(
    correlation(...[template, fromVolume].map((each) => projectTemplate(each, rotation, { edge: 80 }))),
  ).toBeGreaterThan(0.997);
  expect(Math.abs(fromVolume.radiusAngstrom - template.radiusAngstrom)).toBeLessThan(5);
});

test.for([
  ['a flat volume', () => emptyGrid([16, 16, 16], 1), /holds no particle/],
  [
    'a volume with NaN',
    () => ({ ...emptyGrid([8, 8, 8], 1), values: new Float32Array(512).fill(NaN, 290, 291) }),
    /NaN/,
  ],
  ['an image', () => emptyGrid([16, 16, 1], 1), /not a volume/],
  [
    'a stray atom',
    () => makeAtoms([0, 5000].map((x) => ({ positionAngstrom: [x, 0, 0], atomicNumber: 6, name: 'C' }))),
    /stray atoms/,
  ],
])('%s is refused as a model', async ([, model, message]) => {
  await expect(makeTemplate(model(), { pixelAngstrom: 1 })).rejects.toSatisfy(
    (error) => error instanceof InputError && message.test(error.message),
  );
});
