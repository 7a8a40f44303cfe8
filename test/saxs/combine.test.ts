import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readProfile } from '../../ts/formats/profile/read';
import { writeProfile } from '../../ts/formats/profile/write';
import { Random } from '../../ts/math/random';
import { chanceOfRun } from '../../ts/saxs/combine/cormap';
import * as saxs from '../../ts/saxs/index';
import { runDocs } from '../support/docs';
import { ewald, ewaldJson, scratchFolder, sharedData } from '../support/environment';
import { writeFolder } from '../support/sec';

const grid = (low, high, count) =>
  Float64Array.from({ length: count }, (_, at) => low + ((high - low) * at) / (count - 1));
const Q = grid(0.01, 0.3, 300);
const particle = (q) => Math.exp(-((20 * q) ** 2) / 3) + 0.02 / (1 + (10 * q) ** 2);
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const random = new Random(7);

const measured = (curve, error, q = Q) => ({
  q,
  intensity: q.map((at) => curve(at) + error * random.normal()),
  sigma: q.map(() => error),
});
const chi2 = ({ q, intensity, sigma }, curve) =>
  mean(q.map((at, point) => ((intensity[point] - curve(at)) / sigma[point]) ** 2));

/** The result of a call, with its warnings. */
function noticing(call) {
  const warnings = [];
  return { result: call({ onNotice: ({ text }) => warnings.push(text) }), warnings };
}

describe('CorMap', () => {
  test('has the chances that counting all the tosses of 12 coins gives', () => {
    const longest = Array.from({ length: 2 ** 12 }, (_, bits) =>
      Math.max(
        ...bits
          .toString(2)
          .padStart(12, '0')
          .match(/0+|1+/g)
          .map((run) => run.length),
      ),
    );
    for (let length = 1; length <= 12; length++) {
      expect(chanceOfRun(length, 12)).toBeCloseTo(longest.filter((own) => own >= length).length / 2 ** 12, 14);
    }
  });

  test('finds the run, and keeps a tiny chance above zero', () => {
    const flat = { q: Q, intensity: Q.map(() => 0) };
    const other = { q: Q, intensity: Q.map((_, point) => (point >= 100 && point <= 200 ? 1 : (-1) ** point)) };
    const { longestRun, qRange, pValue } = saxs.cormap(flat, other);
    expect([longestRun, qRange]).toEqual([101, [Q[100], Q[200]]]);
    expect(pValue / 2 ** -101).toBeCloseTo(201, 6);
    expect(() => saxs.cormap(flat, measured(particle, 1, grid(0.01, 0.2, 300)))).toThrow(/same q/);
  });
});

describe('an average', () => {
  const damaged = (dose) => (q) => particle(q) + dose * Math.exp(-((40 * q) ** 2) / 3);
  const keptOf = ({ tests }) => tests.map(({ isKept }) => Number(isKept)).join('');

  test('of sound exposures seldom loses one, and has honest errors', () => {
    const averages = Array.from({ length: 200 }, () =>
      saxs.averageProfiles(Array.from({ length: 6 }, () => measured(particle, 0.01))),
    );
    expect(averages.filter((average) => keptOf(average) !== '111111').length).toBeLessThanOrEqual(5);
    expect(mean(averages.map(({ profile }) => chi2(profile, particle)))).toBeCloseTo(1, 1);
  });

  test('leaves out damaged exposures, though they are the most, and an odd first one', () => {
    const series = [0, 0, 0.2, 0.2, 0.2].map((dose) => measured(damaged(dose), 0.01));
    const { result, warnings } = noticing((run) => saxs.averageProfiles(series, {}, run));
    expect([keptOf(result), warnings]).toEqual(['11000', [expect.stringMatching(/profile 3, profile 4, profile 5/)]]);
    expect(keptOf(saxs.averageProfiles(series, { keepAll: true }))).toBe('11111');
    expect(keptOf(saxs.averageProfiles([series[4], series[0], series[1]]))).toBe('011');
    expect(() => saxs.averageProfiles(series.slice(1, 3))).toThrow(/No two/);
    expect(() => saxs.averageProfiles([series[0], series[1], series[0]])).toThrow(/profile 3 is a copy of profile 1/);
  });

  test('allows for masked points and rounded q, and interpolates only when asked', () => {
    const first = measured(particle, 0.01);
    const rounded = Q.filter((_, point) => point !== 50).map((at) => Number(at.toPrecision(5)));
    expect(saxs.averageProfiles([first, measured(particle, 0.01, rounded)]).profile.q).toEqual(
      Q.filter((_, point) => point !== 50),
    );
    const other = measured(particle, 0.01, grid(0.02, 0.4, 450));
    expect(() => saxs.averageProfiles([first, other])).toThrow(/another grid/);
    const { profile } = saxs.averageProfiles([first, other], { regrid: true });
    expect(profile.q).toEqual(Q.filter((at) => at >= 0.02));
    expect(chi2(profile, particle)).toBeLessThan(1.2);
  });
});

test('a subtraction has honest errors, and names a buffer that is wrong', () => {
  const sample = measured((q) => 1 + particle(q), 0.01);
  const subtract = (whole, level, options = {}) =>
    noticing((run) => saxs.subtractProfile(whole, measured(level, 0.01), options, run));
  const { result, warnings } = subtract(sample, () => 0.5, { factor: 2 });
  expect(warnings).toEqual([]);
  expect(Math.abs(chi2(result, particle) - 1)).toBeLessThan(0.2);
  expect(subtract(sample, () => 1.03).warnings.join()).toMatch(/negative between 0.1\d+ and 0.300/);
  expect(
    subtract(
      measured(() => 1, 0.01),
      (q) => 1 + particle(q),
    ).warnings.join(),
  ).toMatch(/sample comes first/);
  expect(subtract(sample, (q) => 1 + particle(q)).warnings.join()).toMatch(/does not differ/);
});

test.each([0, 0.3])(
  'a noisy profile’s scale is unbiased, and scatters as its error says, at an offset of %d',
  (offset) => {
    // Plain least squares would give 0.8 of this scale.
    const fits = Array.from({ length: 300 }, () =>
      saxs.fitScale(
        measured(particle, 0.2),
        measured((q) => 4 * particle(q) + offset, 0.1),
        { fitOffset: offset > 0 },
      ),
    );
    expect(Math.abs(mean(fits.map(({ scale }) => scale)) - 4)).toBeLessThan(0.03);
    expect(Math.abs(mean(fits.map((fit) => fit.offset)) - offset)).toBeLessThan(0.015);
    expect(
      Math.abs(Math.sqrt(mean(fits.map(({ scale, scaleError }) => ((scale - 4) / scaleError) ** 2))) - 1),
    ).toBeLessThan(0.12);
    expect(mean(fits.map((fit) => fit.chi2))).toBeCloseTo(1, 1);
    expect(() =>
      saxs.fitScale(
        measured(() => 0, 0.2),
        measured(particle, 0.1),
      ),
    ).toThrow(/too little signal/);
  },
);

describe('a merge', () => {
  test('of two detectors keeps every point, on the first one’s scale', () => {
    const wide = measured((q) => 50 * particle(q), 0.002, grid(0.1, 1, 170));
    const { profile, fits } = saxs.mergeProfiles([measured(particle, 1e-4), wide]);
    expect(Math.abs(fits[0].scale - 0.02)).toBeLessThan(3 * fits[0].scaleError);
    expect(profile.q.length).toBeGreaterThan(460);
    expect(profile.q.every((at, point) => !(at <= profile.q[point - 1]))).toBe(true);
    expect(chi2(profile, particle)).toBeLessThan(1.4);
    const far = measured(particle, 1e-4, grid(0.4, 1, 100));
    expect(() => saxs.mergeProfiles([measured(particle, 1e-4), far])).toThrow(/profile 2.*overlap at 0 points/);
  });

  test('of two concentrations warns of repulsion, which a range of q leaves out', () => {
    const repelled = (q) => 10 * particle(q) * (1 - 0.2 * Math.exp(-((50 * q) ** 2)));
    const both = [measured(particle, 0.005), measured(repelled, 0.005)];
    expect(noticing((run) => saxs.mergeProfiles(both, {}, run)).warnings.join()).toMatch(/does not match/);
    const { result, warnings } = noticing((run) => saxs.mergeProfiles(both, { qRange: [0.05, 0.12] }, run));
    expect([result.profile.q, warnings]).toEqual([Q, []]);
    expect(result.profile.intensity[0]).toBe(both[0].intensity[0]);
    expect(Math.abs(result.fits[0].scale - 0.1)).toBeLessThan(3 * result.fits[0].scaleError);
    expect(result.profile.sigma.at(-1)).toBeCloseTo(0.0005, 5);
  });
});

test('the commands of docs/saxs-combining.md take exposures to one profile', async () => {
  const exposures = (name, curves) =>
    curves.map((curve, at) => [`${name}_${at}.dat`, writeProfile(measured(curve, 0.01))]);
  const sample = (q) => 1 + 5 * particle(q);
  const folder = writeFolder(
    Object.fromEntries([
      ...exposures('sample', [sample, sample, (q) => sample(q) + 0.01 / q]),
      ...exposures('buffer', [() => 1, () => 1]),
      ['dilute.dat', writeProfile(measured(particle, 0.005))],
    ]),
  );
  await runDocs('docs/saxs-combining.md', { folder });
  for (const name of ['merged.dat', 'strong_scaled.dat']) {
    const profile = readProfile(readFileSync(join(folder, name)));
    expect(Math.abs(saxs.guinier(profile).rgAngstrom / 20 - 1)).toBeLessThan(0.02);
    expect(profile.intensity[0] / particle(Q[0])).toBeCloseTo(1, 1);
  }
  expect(await ewald(['saxs', 'average', join(folder, 'sample_1.dat'), join(folder, 'sample_2.dat')])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/No two.*--keep-all/),
  });
});

test('lysozyme’s SAXS and WAXS merge', async (context) => {
  const paths = ['saxs', 'waxs'].map((name) => sharedData(context, `saxs/raw/lys_${name}.dat`));
  const { fits, files } = await ewaldJson(['saxs', 'merge', ...paths, '--out', scratchFolder()]);
  const [small, wide, merged] = [...paths, files[0]].map((path) => readProfile(readFileSync(path)));
  expect(fits[0].chi2).toBeLessThan(2);
  expect([merged.intensity[0], merged.q.at(-1)]).toEqual([small.intensity[0], wide.q.at(-1)]);
});
