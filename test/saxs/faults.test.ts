import { expect, test } from 'vitest';
import { analyseProfile } from '../../ts/saxs/analysis';
import { ellipsoid, expectWithin, measure, publicProfile } from './shapes';

const body = ellipsoid([22, 30, 42]);
/** A protein's inner structure keeps its curve above a uniform body's. */
const protein = (q: number) => body(q) + 0.001;
const kindsOf = (profile) => analyseProfile(profile).faults.map(({ kind }) => kind);

const SPOILED = {
  aggregation: (q: number) => protein(q) + 0.2 / (1 + (100 * q) ** 2 / 6) ** 2,
  repulsion: (q: number) => protein(q) / (1 + 0.25 * Math.exp(-((q * 100) ** 2) / 10)),
  'too much buffer': (q: number) => protein(q) - 0.003,
  'too little buffer': (q: number) => protein(q) + 0.03,
};

test.for(Object.keys(SPOILED))('%s is named, and nothing else', (kind) => {
  expect(kindsOf(measure(SPOILED[kind], { noise: 0.003, seed: 1 }))).toEqual([kind]);
});

test('a clean profile shows no fault, whatever its noise', () => {
  for (const [index, noise] of [0.001, 0.003, 0.01, 0.03].entries()) {
    expect(kindsOf(measure(protein, { noise, seed: index + 1 })), String(noise)).toEqual([]);
  }
});

test('measured BSA is clean, until an aggregate is added', (context) => {
  const clean = publicProfile(context, 'published/A_S_02489_A1_BSA_10_109_c.dat');
  expect(analyseProfile(clean).warnings).toEqual([]);
  const factors = clean.q.map((q) => 1 + 0.25 * Math.exp(-((110 * q) ** 2) / 3));
  const { warnings, series } = analyseProfile({
    ...clean,
    intensity: clean.intensity.map((value, point) => value * factors[point]),
  });
  expect(warnings[0]).toMatch(/shows aggregation/);
  expectWithin(series.dmaxAngstrom, 94, 0.15);
});
