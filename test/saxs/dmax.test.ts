import { expect, test } from 'vitest';
import { analyseProfile } from '../../ts/saxs/analysis';
import { demonstrationProfile } from '../../ts/saxs/demonstration';
import { densityTarget } from '../../ts/saxs/density/index';
import { estimateDmax } from '../../ts/saxs/sasrec/dmax';
import { ellipsoid, expectWithin, measure, publicProfile, rounded } from './shapes';

const SHAPES = [
  [1, 1, 1],
  [0.5, 0.5, 1],
  [0.33, 0.33, 1],
  [1, 1, 0.4],
  [0.45, 0.75, 1],
];

test.for([50, 75, 110, 150, 200])('noisy ellipsoids of %i Å, before and after rounding', (size) => {
  SHAPES.forEach((shape, index) => {
    const profile = measure(ellipsoid(shape.map((axis) => (axis * size) / 2)), { seed: 1000 + size + index });
    const { dmaxAngstrom, withoutShelfAngstrom } = estimateDmax(profile);
    expectWithin(dmaxAngstrom, size, 0.15, String(shape));
    expect(withoutShelfAngstrom).toBeUndefined();
    expectWithin(estimateDmax(rounded(profile, 3)).dmaxAngstrom, dmaxAngstrom, 0.02, String(shape));
  });
});

test('glucose isomerase, against GNOM', (context) => {
  const profile = publicProfile(context, 'raw/glucose_isomerase.dat');
  const { dmaxAngstrom } = estimateDmax(profile);
  expectWithin(dmaxAngstrom, 101, 0.15);
  for (const copy of [publicProfile(context, 'raw/glucose_isomerase.out'), rounded(profile, 4), rounded(profile, 3)]) {
    expectWithin(estimateDmax(copy).dmaxAngstrom, dmaxAngstrom, 0.02);
  }
});

test('faint pairs far beyond the particle are named, and do not count', (context) => {
  const { series, warnings } = analyseProfile(publicProfile(context, 'formats/gi-sasdak6.out', 'nm'));
  expectWithin(series.dmaxAngstrom, 97.4, 0.15);
  expect(warnings.join()).toMatch(/Faint pairs out to/);
});

const sinc = (x: number) => Math.sin(x) / x;

test('oligomers that hold a few percent of the pairs do not count', () => {
  const monomer = ellipsoid([25, 32, 42]);
  const mixture = (q: number) => monomer(q) * (1 + 0.05 * sinc(65 * q) + 0.03 * sinc(110 * q));
  const { dmaxAngstrom, rangeAngstrom } = estimateDmax(measure(mixture, { noise: 0.002, seed: 1 }));
  expectWithin(dmaxAngstrom, 84, 0.15);
  expect(rangeAngstrom[0]).toBeLessThan(84);
  expect(rangeAngstrom[1]).toBeGreaterThan(84);
});

test('oligomers that pass for part of the particle are named, and the range holds the monomer', () => {
  const monomer = ellipsoid([25, 32, 42]);
  const mixture = (q: number) => monomer(q) * (1 + 0.1 * sinc(65 * q) + 0.06 * sinc(110 * q));
  const profile = measure(mixture, { noise: 0.002, seed: 1 });
  const { withoutShelfAngstrom, rangeAngstrom } = estimateDmax(profile);
  expectWithin(withoutShelfAngstrom, 84, 0.15);
  expect(rangeAngstrom[0]).toBeLessThan(84);
  expect(rangeAngstrom[1]).toBeGreaterThan(84);
  const notices = [];
  densityTarget(profile, { onNotice: ({ text }) => notices.push(text) });
  expect(notices.join()).toMatch(/Dmax is in doubt.*shelf/);
});

test('BSA with oligomers has the monomer’s size, and a density repeats the doubt', (context) => {
  const notices = [];
  const profile = publicProfile(context, 'published/SASDA32.dat', 'nm');
  const { dmaxAngstrom } = densityTarget(profile, { onNotice: ({ text }) => notices.push(text) });
  expectWithin(dmaxAngstrom, 90, 1 / 9);
  expect(notices.join()).toMatch(/Dmax is in doubt.*The data allow a Dmax of/);
});

test('a density doubts a given Dmax that the data do not allow', () => {
  const noticesAt = (dmaxAngstrom: number) => {
    const notices = [];
    densityTarget(demonstrationProfile(), { dmaxAngstrom, onNotice: ({ text }) => notices.push(text) });
    return notices;
  };
  expect(noticesAt(84)).toEqual([]);
  for (const wrong of [45, 200]) expect(noticesAt(wrong)).toEqual([expect.stringMatching(/but the data suggest/)]);
});

test('points at the beamstop are left out, and named', (context) => {
  const { series, warnings } = analyseProfile(publicProfile(context, 'formats/SASDFX7.dat'));
  expect(series.chi2).toBeLessThan(2);
  expect(warnings.join()).toMatch(/first \d+ points are far off/);
});

test('a second lobe is not taken for a tail', () => {
  const lobe = ellipsoid([15, 15, 15]);
  const dumbbell = measure((q) => (lobe(q) * (1 + Math.sin(80 * q) / (80 * q))) / 2, { seed: 1 });
  expectWithin(estimateDmax(dumbbell).dmaxAngstrom, 110, 0.1);
});

test('the demonstration has the size that it is said to have', () => {
  const { series, rgAngstrom, warnings } = analyseProfile(demonstrationProfile());
  expectWithin(series.dmaxAngstrom, 84, 0.1);
  expectWithin(rgAngstrom.value, Math.hypot(20, 28, 42) / Math.sqrt(5), 0.01);
  expect(warnings).toEqual([]);
});
