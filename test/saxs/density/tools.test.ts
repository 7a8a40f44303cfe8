import { expect, test } from 'vitest';
import { Random } from '../../../ts/math/random';
import { IDENTITY, randomRotation } from '../../../ts/math/rotation';
import { evenlySpaced } from '../../../ts/saxs/compare';
import * as tools from '../../../ts/saxs/density/index';
import { makeAtoms } from '../../../ts/structure/atoms';
import { CHIRAL, intensityOf, largestDifference, mapOf, moved, peakOf, rgOf, ROD } from './particles';

const map = mapOf(CHIRAL);
const shifted = (shift) => mapOf(moved(CHIRAL, IDENTITY, shift));
const turn = randomRotation(new Random(1));
const centre = [0, 1, 2].map((axis) =>
  CHIRAL.reduce((sum, { at, electrons }) => sum + (at[axis] * electrons) / 1000, 0),
);

test.each([
  ['resampling', () => tools.resampleMap(map, 2), () => mapOf(CHIRAL, [48, 48, 48], 2)],
  ['padding', () => tools.padMap(map, [41, 36, 30]), () => mapOf(CHIRAL, [41, 36, 30])],
  ['a mirror', () => tools.mirrorMap(map), () => mapOf(moved(CHIRAL, [1, 0, 0, 0, 1, 0, 0, 0, -1]))],
  [
    'a mirror of an odd box',
    () => tools.mirrorMap(mapOf(CHIRAL, [31, 31, 31])),
    () => mapOf(moved(CHIRAL, [1, 0, 0, 0, 1, 0, 0, 0, -1]), [31, 31, 31]),
  ],
  ['a turn', () => tools.transformMap(map, turn, [1, 2, -3]), () => mapOf(moved(CHIRAL, turn, [1, 2, -3]))],
  ['a roll', () => tools.shiftMap(map, [5.9, -3.2, 1]), () => shifted([6, -3, 0])],
  ['a shift', () => tools.shiftMap(map, [5, -4, 1], 'interpolate'), () => shifted([5, -4, 1])],
  [
    'centring across a face',
    () => tools.centreMap(tools.shiftMap(map, [45, 0, -60]), 'interpolate'),
    () => shifted(centre.map((at) => -at)),
  ],
])('%s gives the map of the moved particle', (_, make, makeExpected) => {
  const made = make();
  const expected = makeExpected();
  expect([made.size, made.pixelAngstrom]).toEqual([expected.size, expected.pixelAngstrom]);
  expect(largestDifference(made.values, expected.values)).toBeLessThan(0.01 * peakOf(expected.values));
});

test('statistics, scaling and thresholds agree with the closed forms', () => {
  const { electrons, rgAngstrom, centreAngstrom } = tools.mapStatistics(map);
  expect([electrons, rgAngstrom]).toEqual([expect.closeTo(1000, 2), expect.closeTo(rgOf(CHIRAL), 2)]);
  expect(largestDifference(centreAngstrom, centre)).toBeLessThan(0.2);
  expect(Math.abs(tools.mapStatistics(mapOf(ROD)).axes[0])).toBeCloseTo(1, 5);
  expect(tools.mapStatistics(tools.scaleMap(map, 42)).electrons).toBeCloseTo(42, 3);
  expect(tools.thresholdMap(map, 0.01).values).toEqual(map.values.map((value) => (value >= 0.01 ? value : 0)));
});

test.each([40, 2000])('a map’s profile at %i points is Debye’s', (points) => {
  const q = evenlySpaced(0, 0.45, points);
  const { intensity } = tools.mapProfile(mapOf(CHIRAL, [32, 27, 30]), q);
  expect(peakOf(intensity.map((value, point) => value / intensityOf(CHIRAL, q[point]) - 1))).toBeLessThan(0.005);
});

test('a model’s map has its electrons where its atoms are', () => {
  const atoms = makeAtoms([-8, 8].map((x) => ({ positionAngstrom: [100 + x, 50, -20], atomicNumber: 8 })));
  const { map: made, centreAngstrom } = tools.mapOfAtoms(atoms, map, 4);
  const expected = mapOf([-8, 8].map((x) => ({ at: [x, 0, 0], electrons: 8, sigma: 4 })));
  expect(largestDifference(centreAngstrom, [100, 50, -20])).toBeLessThan(1e-9);
  expect(largestDifference(made.values, expected.values)).toBeLessThan(0.01 * peakOf(expected.values));
  expect(() => tools.mapOfAtoms(atoms, { size: [8, 8, 8], pixelAngstrom: 1 })).toThrow(/does not fit/);
});

test.each([
  [() => tools.resampleMap(map, 0.01), /over the limit of 384³/],
  [() => tools.padMap(map, [5000, 5000, 5000]), /over the limit of 384³/],
  [() => tools.resampleMap(map, 1000), /4 or more voxels/],
  [() => tools.mapProfile(map, Float64Array.of(0, 2)), /where the map’s grid ends/],
  [() => tools.mapProfile(tools.padMap(map, [300, 8, 8])), /limit of 256/],
  [() => tools.alignMap(mapOf([]), map), /empty/],
  [() => tools.alignMap({ ...map, values: map.values.with(5, NaN) }, map), /NaN/],
  [() => tools.alignMap({ ...map, pixelAngstrom: 0 }, map), /no voxel size/],
  [() => tools.alignMaps(Array(20_000).fill(map), map), /400 million/],
  [() => tools.averageMaps([map, tools.padMap(map, [34, 34, 34])]), /share one grid/],
])('bad input %# is named', (attempt, message) => expect(attempt).toThrow(message));
