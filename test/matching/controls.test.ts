import { expect, test } from 'vitest';
import { minusLogPValues } from '../../ts/matching/picking/p-value';
import { scramblePhases, scrambleVolume } from '../../ts/matching/template/scramble';
import { emptyGrid } from '../../ts/math/grid';
import { Random } from '../../ts/math/random';
import { python } from '../support/environment';

const dot = (a, b) => a.reduce((sum, value, index) => sum + value * b[index], 0);

const P_VALUES = `
import json, sys, numpy as np
from scipy.stats import norm, rankdata
u = np.array([norm.ppf((rankdata(column) - 0.5) / len(column)) for column in json.loads(sys.argv[1])])
c = u @ u.T / u.shape[1]
p = np.exp(-0.5 * (u * np.linalg.solve(c, u)).sum(0)) * np.arccos(-c[0, 1] / np.sqrt(c[0, 0] * c[1, 1])) / (2 * np.pi)
print(json.dumps(list(-np.log(np.where((u > 0).all(0), p, 1)))))`;

test("p-values are those of SciPy's ranks and quantiles, ties included", (context) => {
  const random = new Random(3);
  const raw = Array.from({ length: 301 }, () => Math.round(20 * random.normal()));
  const z = raw.map((value) => value + 15 * random.normal());
  const found = minusLogPValues(raw, z);
  python(context, ['scipy'], P_VALUES, JSON.stringify([raw, z])).forEach((value, index) =>
    expect(found[index]).toBeCloseTo(value, 6),
  );
});

test('p-values stay finite for no peak, one peak, equal peaks and rankings that agree', () => {
  for (const values of [[], [7], [5, 5, 5], [5, 6, 7, 8]])
    expect(minusLogPValues(values, values).every(Number.isFinite)).toBe(true);
});

test('a scrambled image keeps its autocorrelation and loses its content', () => {
  const image = emptyGrid([45, 32, 1], 1);
  const random = new Random(4);
  image.values.forEach((_, index) => (image.values[index] = 0.6 * (image.values[index - 1] ?? 0) + random.normal()));
  const shifted = (values, shift) =>
    values.map((_, index) => values[index - (index % 45) + (((index % 45) + shift) % 45)]);
  const { values } = scramblePhases(image, 1);
  for (const shift of [0, 1, 5])
    expect(dot(values, shifted(values, shift))).toBeCloseTo(dot(image.values, shifted(image.values, shift)), 1);
  expect(Math.abs(dot(values, image.values) / dot(values, values))).toBeLessThan(0.15);
  expect(scramblePhases(image, 1).values).toEqual(values);
  expect(scramblePhases(image, 2).values).not.toEqual(values);
});

test('a scrambled volume keeps its power and its bounds, and is unlike the original', () => {
  const volume = emptyGrid([32, 32, 32], 2);
  const random = new Random(5);
  const radiusOf = (index) => 2 * Math.hypot((index % 32) - 16, ((index >> 5) % 32) - 16, (index >> 10) - 16);
  volume.values = volume.values.map((_, index) => (radiusOf(index) < 24 ? random.normal() : 0));
  const { values } = scrambleVolume(volume, 24, 1);
  expect(values.every((value, index) => value === 0 || radiusOf(index) < 24)).toBe(true);
  expect(dot(values, values) / dot(volume.values, volume.values)).toBeCloseTo(1, 4);
  expect(Math.abs(dot(values, volume.values) / dot(values, values))).toBeLessThan(0.06);
});
