import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readMicrograph } from '../../ts/formats/mrc/index';
import { disagreementOf } from '../../ts/matching/ctf/compare';
import { fitCtf } from '../../ts/matching/ctf/fit';
import { RAD_PER_DEGREE } from '../../ts/math/rotation';
import { sharedData } from '../support/environment';
import {
  cosineLowPass,
  cropped,
  dimmed,
  filtered,
  mapped,
  noiseImage,
  thonPower,
  withBlob,
} from '../support/images.mjs';
import { SAMPLE_IMAGE, SAMPLE_PIXEL_ANGSTROM } from '../support/sample.mjs';

const optics = { amplitudeContrast: 0.07 };
const defocusOf = (firstAngstrom, secondAngstrom, degrees) => ({
  firstAngstrom,
  secondAngstrom,
  angleRad: degrees * RAD_PER_DEGREE,
});
const USUAL = defocusOf(9400, 8600, 35);
const ringed = noiseImage(512, 1.4, 1, thonPower({ defocus: USUAL, strength: 1.5 }));

function expectNear({ defocus }, truth, angstrom = 100, degrees = 5) {
  expect(Math.abs(defocus.firstAngstrom - truth.firstAngstrom)).toBeLessThan(angstrom);
  expect(Math.abs(defocus.secondAngstrom - truth.secondAngstrom)).toBeLessThan(angstrom);
  expect(Math.abs(defocus.angleRad - truth.angleRad) / RAD_PER_DEGREE).toBeLessThan(degrees);
}

test.each([
  [200, defocusOf(3300, 2700, -60)],
  [300, defocusOf(17_000, 13_000, 10)],
  [300, defocusOf(40_400, 39_600, 75)],
])('at %i kV, the rings of %j are fitted', async (kilovolts, defocus) => {
  const image = noiseImage(1024, 1.3, kilovolts, thonPower({ kilovolts, defocus, strength: 0.6 }));
  expectNear(await fitCtf(image, { optics: { ...optics, voltageVolts: 1000 * kilovolts } }), defocus);
});

test('a phase shift is fitted if that is asked for', async () => {
  const image = noiseImage(512, 1.4, 2, thonPower({ defocus: USUAL, phaseShiftRad: 1.2, strength: 2, bFactor: 50 }));
  const fit = await fitCtf(image, { optics, fitPhaseShift: true });
  expectNear(fit, USUAL);
  expect(fit.phaseShiftRad).toBeCloseTo(1.2, 1);
});

test('the rings are said to fit as far as they reach, and the profile follows them', async () => {
  const power = thonPower({ defocus: USUAL, strength: 3, bFactor: 0 });
  const image = noiseImage(512, 1.4, 3, (kx, ky) => 1 + (power(kx, ky) - 1) * cosineLowPass(7, 5)(Math.hypot(kx, ky)));
  const { resolutionAngstrom, profile } = await fitCtf(image, { optics });
  expect(resolutionAngstrom).toBeGreaterThan(4.5);
  expect(resolutionAngstrom).toBeLessThan(6);
  expect(profile.agreement[profile.frequencies.findIndex((k) => k > 1 / 9)]).toBeGreaterThan(0.9);
});

test.each([
  ['oblong', cropped(ringed, 3, 50, 501, 377)],
  ['partly dark', dimmed(ringed, (x) => (x < 380 ? 1 : 0.01))],
  ['icy', withBlob(ringed, 300, 200, 60, 15)],
  ['low-passed', filtered(ringed, cosineLowPass(4.6, 4.2))],
])('an image that is %s gives the same fit', async (_, image) => {
  expectNear(await fitCtf(image, { optics }), USUAL, 150, 8);
});

test('a mask keeps the strong rings of carbon out of the fit', async () => {
  const carbon = noiseImage(512, 1.4, 4, thonPower({ defocus: defocusOf(12_000, 12_000, 0), strength: 5 }));
  const image = mapped(ringed, (value, x, y) => (x < 256 ? value : carbon.values[512 * y + x]));
  expect((await fitCtf(image, { optics })).defocus.firstAngstrom).toBeGreaterThan(11_000);
  expectNear(await fitCtf(image, { optics, mask: mapped(image, (_, x) => Number(x < 256)) }), USUAL, 150, 8);
});

const bump = (height, centre, width) => (k) => Math.sqrt(1 + height * Math.exp(-(((k - centre) / width) ** 2)));
test.each([
  ['alone', (image) => image],
  ['lit in one corner', (image) => dimmed(image, (x, y) => (x + y < 300 ? 1 : 0.01))],
  ["with the water's bump", (image) => filtered(image, bump(0.5, 0.27, 0.03))],
  ['with a ring of crystalline ice', (image) => filtered(image, bump(3, 0.27, 0.004))],
])('noise %s has no rings', async (_, flaw) => {
  expect((await fitCtf(flaw(noiseImage(512, 1.4, 5)))).resolutionAngstrom).toBeNull();
});

test.for([
  [SAMPLE_IMAGE, SAMPLE_PIXEL_ANGSTROM, defocusOf(4407, 3189, -55), 150],
  ['cryoem/apoferritin/May08_03.05.02.mrc', 1.5, defocusOf(19_809, 19_083, 56), 300],
  ['cryoem/apoferritin/May08_06.09.02.mrc', 1.5, null, 0],
])(
  '%s gives its listed defocus, or none if it is smeared',
  async ([path, pixelAngstrom, listed, angstrom], context) => {
    const image = { ...readMicrograph(readFileSync(sharedData(context, path))), pixelAngstrom };
    const fit = await fitCtf(image, { optics: { ...optics, sphericalAberrationAngstrom: 1e4 } });
    expect(fit.resolutionAngstrom !== null).toBe(listed !== null);
    if (listed) expectNear(fit, listed, angstrom);
  },
);

test('a given defocus may be off by half the thickness, and may name its axes either way', () => {
  expect(disagreementOf(defocusOf(8600, 9400, -55), USUAL, 0)).toBeUndefined();
  expect(disagreementOf(defocusOf(9800, 9000, 35), USUAL, 1000)).toBeUndefined();
  expect(disagreementOf(defocusOf(9800, 9000, 35), USUAL, 0)).toBe('mean');
  expect(disagreementOf(defocusOf(9400, 8600, -35), USUAL, 1000)).toBe('astigmatism');
});

test.each([
  [cropped(ringed, 0, 0, 100, 400), {}, /needs 128 pixels a side/],
  [ringed, { rangeAngstrom: [3, 30] }, /coarser end first/],
  [ringed, { defocusRangeAngstrom: [9000, 5000] }, /must rise/],
  [ringed, { mask: cropped(ringed, 0, 0, 200, 200) }, /image's size/],
  [mapped(ringed, () => 1), {}, /blank/],
])('bad input %# is refused', async (image, settings, message) => {
  await expect(fitCtf(image, settings)).rejects.toThrow(message);
});
