import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { secFigures } from '../../ts/report/sec/figures';
import { cautionsOf } from '../../ts/sec/cautions';
import * as sec from '../../ts/sec/index';
import { decomposed, largestGap, PAIR, relativeError, species } from '../support/sec';
import { errorRatios, judge, randomCase } from '../support/sec-cases.mjs';
import { fuzz } from '../support/fuzz';

const withAdded = (run, added) => ({
  xray: {
    ...run.xray,
    values: run.xray.values.map((row, frame) => row.map((value, point) => value + added(frame, run.xray.q[point]))),
  },
});
const noticesOf = (decomposition) =>
  cautionsOf(decomposition)
    .map(({ text }) => text)
    .join('\n');

function expectPair({ components }) {
  expect(components).toHaveLength(2);
  PAIR.forEach(({ rgAngstrom }, row) =>
    expect(relativeError(components[row].rgAngstrom, rgAngstrom)).toBeLessThan(0.03),
  );
  expect(Math.abs(components[0].proportion - 2 / 7)).toBeLessThan(0.025);
}

describe('simulated runs', () => {
  test('of one to four overlapping species give their count, Rg and shares', () => {
    const cases = [1, 2, 3, 4].flatMap((count) =>
      Array.from({ length: 10 }, (_, seed) => randomCase(count, 100 + seed)),
    );
    const verdicts = cases.map((simulation) => judge(simulation, decomposed(simulation).components));
    expect(verdicts.filter(({ countIsRight }) => countIsRight).length).toBeGreaterThanOrEqual(36);
    const rgErrors = verdicts.flatMap((verdict) => verdict.rgErrors);
    expect(rgErrors.filter((error) => Math.abs(error) < 0.03).length).toBeGreaterThanOrEqual(0.97 * rgErrors.length);
    expect(Math.max(...verdicts.flatMap(({ shareErrors }) => shareErrors.map(Math.abs)))).toBeLessThan(0.05);
  });

  test('scatter over repeats as much as the noise in their errors says', () => {
    const repeats = Array.from(
      { length: 40 },
      (_, seed) => decomposed({ species: PAIR, points: 150, drift: 0.05, seed }, { qRange: [0, 1] }).components,
    );
    for (const ratio of Object.values(errorRatios(repeats))) expect(Math.abs(Math.log(ratio))).toBeLessThan(0.25);
  });

  test.each([
    ['a buffer that was left in', { buffer: 3 }, () => 0],
    ['a drift twice the peak’s height', { drift: 2 }, () => 0],
    ['a deep dip', {}, (frame) => -0.8 * Math.exp(-((frame - 150) ** 2) / 72)],
    ['a dip against the peak', {}, (frame) => -0.4 * Math.exp(-((frame - 122) ** 2) / 72)],
    ['a salt peak', {}, (frame) => 0.1 * Math.exp(-((frame - 150) ** 2) / 72)],
    ['bubbles', {}, (frame, q) => ([30, 31, 95].includes(frame) ? 0.02 / q : 0)],
    ['a curved baseline', {}, (frame, q) => (0.002 * Math.sin(frame / 64)) / q],
  ])('are not misled by %s', (_, simulation, added) => {
    expectPair(sec.decompose(sec.prepareRun(withAdded(sec.simulateRun({ species: PAIR, ...simulation }), added))));
  });

  test('with fouling need the integral baseline, and say so', () => {
    let eluted = 0;
    const deposit = PAIR[1]
      .curve(Float64Array.from({ length: 200 }, (_, frame) => frame))
      .map((value) => (eluted += value / 175));
    const run = withAdded(sec.simulateRun({ species: PAIR }), (frame, q) => deposit[frame] * (0.02 / q) ** 2);
    expect(noticesOf(sec.decompose(sec.prepareRun(run)))).toMatch(/integral baseline/);
    const corrected = sec.decompose(sec.prepareRun(run, { baseline: 'integral' }));
    expectPair(corrected);
    expect(noticesOf(corrected)).not.toMatch(/integral baseline/);
  });

  test('with no peak have no components', () => {
    for (let seed = 0; seed < 20; seed++)
      expect(noticesOf(decomposed({ species: [], points: 60, drift: 0.1, seed }))).toMatch(/^No peak/);
  });

  test('keep one species of an odd shape whole, and warn if more are asked for', () => {
    const odd = [species(30, 0.5, 85, 9), species(30, 1, 100, 7, 5)];
    expect(decomposed({ species: odd, noise: 0.002 }).components).toHaveLength(1);
    const forced = decomposed({ species: odd, noise: 0.002 }, { count: 2 });
    expect(forced.components.map(({ reliable }) => reliable)).toEqual([false, false]);
    expect(noticesOf(forced)).toMatch(/support 1 component, not the 2/);
  });

  test('show repulsion, which rank 2 removes whatever was asked before', () => {
    const plain = decomposed({ species: [species(33, 1, 100, 10, 2, { repulsion: 0.15 })], noise: 0.003 });
    expect(plain.components).toMatchObject([{ concentrationDependent: true }]);
    expect(plain.components[0].rgAngstrom).toBeLessThan(0.96 * 33);
    const corrected = sec.withRanks(plain, [2]);
    expect(relativeError(corrected.components[0].rgAngstrom, 33)).toBeLessThan(0.025);
    expect(sec.xrayMatrices(corrected).C).toHaveLength(2);
    const again = sec.withRanks(sec.withRanks(corrected, [1]), [2]);
    expect(again.components[0].rgAngstrom).toBeCloseTo(corrected.components[0].rgAngstrom, 6);
    expect(decomposed({ species: [species(33, 1, 100, 10, 2)], noise: 0.003 }).components).toMatchObject([
      { scdColour: 'green' },
    ]);
  });
});

describe('the X-ray matrix', () => {
  const { xray } = sec.simulateRun({
    species: [species(40, 0.5, 60, 6), species(25, 1, 110, 6), species(8, -0.7, 160, 6)],
    drift: 0.2,
  });

  test('gives curves and profiles', () => {
    const point = xray.q.findIndex((q) => q > 0.05);
    expect(sec.elutionCurve(xray, 0.05).values[70]).toBe(xray.values[70][point]);
    expect(sec.peakFrames(xray)).toEqual([60, 110]);
    expect(sec.peakProfile(xray, 1).intensity).toBe(xray.values[110]);
    expect(sec.frameProfile(sec.sliceSeries(xray, [50, 90]), 70).intensity).toEqual(xray.values[70]);
    expect(() => sec.elutionCurve(xray, 2)).toThrow(/beyond the data/);
  });

  test('has a baseline that a negative peak does not pull down', () => {
    const { frames, values } = sec.elutionBaseline(xray);
    expect(
      largestGap(
        values,
        frames.map((frame) => frame / 1000),
      ),
    ).toBeLessThan(0.04);
  });

  test('has an Rg curve, which is NaN in buffer', () => {
    const { rgAngstrom, scores } = sec.rgCurve(sec.correctBaseline(xray));
    expect([rgAngstrom[10], scores[10], rgAngstrom[160]]).toEqual([NaN, 0, NaN]);
    expect(relativeError(rgAngstrom[110], 25)).toBeLessThan(0.03);
    expect(scores[110]).toBeGreaterThan(0.7);
  });

  test('is usable between the beamstop and the detector’s corner', () => {
    const values = xray.values.map((row) => row.map((value, point) => (point < 4 ? value / 2 : value)));
    const sigma = xray.sigma.map((row) => row.map((error, point) => (point >= 290 ? 3 * error : error)));
    expect(sec.usableQRange({ ...xray, values, sigma })).toEqual([4, 290]);
  });
});

describe('a decomposition', () => {
  const simulation = { species: PAIR, noise: 0.004, uv: { slope: 1.7, intercept: 12 } };
  const decomposition = decomposed(simulation);
  const { frames, q } = decomposition.run.xray;

  test('maps UV onto X-ray frames, and splits it too', () => {
    const { mapping, components } = decomposition.uv;
    for (const frame of [80, 100]) expect(mapping.slope * frame + mapping.intercept).toBeCloseTo(1.7 * frame + 12, 0);
    expect(components[0].proportion).toBeCloseTo(0.21, 1);
    const { values } = sec.mappedCurve(decomposition);
    expect(frames[values.indexOf(Math.max(...values))]).toBe(100);
  });

  test.each([
    ['X-ray', sec.xrayMatrices, 30],
    ['UV', sec.uvMatrices, 15],
  ])('has %s matrices whose product is the data', (_, matricesOf, point) => {
    const { M, C, P, Pe } = matricesOf(decomposition);
    const product = M.map((_, row) => C[0][row] * P[0][point] + C[1][row] * P[1][point]);
    expect(
      largestGap(
        product,
        M.map((row) => row[point]),
      ),
    ).toBeLessThan(0.03);
    expect(Pe[1][point] / P[1][point]).toBeLessThan(0.01);
  });

  test('gives P on any grid', () => {
    const { P } = sec.xrayMatrices(decomposition);
    expect([...sec.profilesAt(decomposition, [(q[9] + q[10]) / 2, 5])[1]]).toEqual([
      expect.closeTo((P[1][9] + P[1][10]) / 2, 12),
      NaN,
    ]);
    expect(sec.profilesAt(decomposition, [0.05, 0.1], { normalise: true }).map((profile) => profile[0])).toEqual([
      1, 1,
    ]);
  });

  test('has the ranges of a Gaussian’s 70% and 95%, and reliability at any threshold', () => {
    const single = decomposed({ species: [species(30, 1, 100, 10)] });
    const ends = (ratio) => sec.pairedRanges(single, ratio)[0].flat();
    [90, 100, 100, 110].forEach((frame, at) => expect(Math.abs(ends(0.7)[at] - frame)).toBeLessThanOrEqual(1));
    expect(Math.abs(ends(0.95)[0] - 80.4)).toBeLessThanOrEqual(1);
    expect([0.5, 1.01].map((threshold) => sec.isReliable(single, 0, threshold))).toEqual([true, false]);
  });

  test('takes new curves, or the frames of the tops', () => {
    expectPair(
      sec.withComponents(
        decomposition,
        PAIR.map(({ curve }) => curve(frames)),
      ),
    );
    expectPair(decomposed(simulation, { peakFrames: [76, 104] }));
    expect(() => sec.withComponents(decomposition, [frames.slice(1)])).toThrow(/each of the/);
    expect(() => sec.withComponents(decomposition, [PAIR[0].curve(frames), PAIR[0].curve(frames)])).toThrow(
      /not independent/,
    );
  });

  test('is drawn in six panels', () => {
    expect(secFigures(decomposition)).toEqual(
      Array(6).fill({ title: expect.any(String), svg: expect.stringMatching(/^<svg/) }),
    );
  });

  test('stays true through the rigorous optimisation', async () => {
    const result = await sec.optimiseRigorously(decomposition, { iterations: 3 }, { threads: 1 });
    expectPair(result.decomposition);
    expect(result.score).toBeGreaterThan(sec.rigorousStart(decomposition).score);
  });
});

describe('analysis.json', () => {
  const stored = readFileSync(new URL('../stored/sec-analysis-1/analysis.json', import.meta.url), 'utf8');
  const run = sec.simulateRun({ species: PAIR, points: 150, buffer: 2, uv: { slope: 1.7, intercept: 12 } });

  test('of version 1 still opens, and gives its results again', () => {
    const { components } = sec.restoreDecomposition(run, sec.readAnalysis(stored));
    JSON.parse(stored).components.forEach(({ rg, proportion, rank }, row) =>
      expect(components[row]).toMatchObject({
        rgAngstrom: expect.closeTo(rg, 1),
        proportion: expect.closeTo(proportion, 3),
        rank,
      }),
    );
    expect(() => sec.readAnalysis(stored.replace('"version": 1', '"version": 2'))).toThrow(/Update Ewald/);
  });

  test('gives a result or our own error, whatever a number is changed to', () => {
    const places = [...stored.matchAll(/-?\d[\d.e-]*/g)];
    const change = fc.tuple(
      fc.constantFrom(...places),
      fc.constantFrom('0', '-1', '1e300', '1e-300', '7', 'null', '"x"', '[', '1e999'),
    );
    const restore = ([{ index, 0: old }, text]) =>
      sec.restoreDecomposition(run, sec.readAnalysis(stored.slice(0, index) + text + stored.slice(index + old.length)));
    return fuzz(change, restore, ({ components }) => components.length > 0, 200);
  });
});
