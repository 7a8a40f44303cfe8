import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { meanAndSd } from '../../ts/math/statistics';
import { analyseProfile } from '../../ts/saxs/analysis';
import { evenlySpaced } from '../../ts/saxs/compare';
import { directPairDistribution, rgByGuinierPeak, sphereCurve } from '../../ts/saxs/direct';
import { pairDistribution, sasrec } from '../../ts/saxs/sasrec/fit';
import { sizeOf, volumesOf } from '../../ts/saxs/sasrec/quantities';
import { sharedData } from '../support/environment';
import { ellipsoid, expectWithin, measure, publicProfile } from './shapes';

const DENSS_NAMES = {
  I0: 'i0',
  rg: 'rgAngstrom',
  avgr: 'meanDistanceAngstrom',
  Q: 'porodInvariant',
  Vp: 'porodVolume',
  mwVp: 'porodMassDa',
  Vc: 'correlationVolume',
  mwVc: 'correlationMassDa',
  lc: 'correlationLengthAngstrom',
};

test('every value agrees with DENSS’s at its D and alpha', (context) => {
  const { profiles } = JSON.parse(readFileSync(sharedData(context, 'saxs/reference/denss_profiles.json'), 'utf8'));
  let compared = 0;
  const compare = (ours, theirs, label) => {
    for (const [name, own] of Object.entries(DENSS_NAMES).filter(([name]) => theirs[name])) {
      expectWithin(ours[own].value, theirs[name][0], 2e-4, `${label} ${name}`);
      compared++;
    }
  };
  for (const file of Object.keys(profiles)) {
    const profile = publicProfile(context, file);
    for (const expected of [profiles[file].sasrec_alpha0_noextrap, profiles[file].sasrec_smoothed]) {
      const series = sasrec(profile, { dmaxAngstrom: expected.D, alpha: expected.alpha });
      expect(series.shannon.length).toBe(expected.n_channels);
      expectWithin(series.chi2, expected.chi2, 1e-3, file);
      expectWithin(sizeOf(series).i0.error, expected.I0[1], 1e-3, file);
      compare({ ...sizeOf(series), ...volumesOf(series) }, expected, file);
      if (expected.alpha === 0) continue;
      const peak = Math.max(...expected.P_at_21_even_r);
      pairDistribution(series, 21).p.forEach((p, r) =>
        expect((p - expected.P_at_21_even_r[r]) / peak).toBeCloseTo(0, 3),
      );
    }
  }
  expect(compared).toBe(180);
});

describe('closed forms', () => {
  const fine = { to: 1.5, points: 1500, noise: 1e-4 };

  test('a sphere', () => {
    const radius = 30;
    const series = sasrec(measure(ellipsoid([radius, radius, radius]), fine), { dmaxAngstrom: 2 * radius });
    const { i0, rgAngstrom, meanDistanceAngstrom, porodVolume, correlationLengthAngstrom } = {
      ...sizeOf(series),
      ...volumesOf(series),
    };
    expectWithin(i0.value, 1, 1e-4);
    expectWithin(rgAngstrom.value, radius * Math.sqrt(3 / 5), 1e-4);
    expectWithin(meanDistanceAngstrom.value, (36 / 35) * radius, 1e-4);
    // The series ends, and so lacks the last 1% or 2% of Porod's integral.
    expectWithin(porodVolume.value, (4 / 3) * Math.PI * radius ** 3, 0.025);
    expectWithin(correlationLengthAngstrom.value, 1.5 * radius, 0.025);
    const { rAngstrom, p } = pairDistribution(series, 31);
    const exact = rAngstrom.map(
      (r) => (3 * r * r * (1 - (3 * r) / (4 * radius) + (r / radius) ** 3 / 16)) / (4 * Math.PI * radius ** 3),
    );
    p.forEach((value, index) => expect(Math.abs(value - exact[index])).toBeLessThan(0.002 * Math.max(...exact)));
  });

  test('an ellipsoid', () => {
    const series = sasrec(measure(ellipsoid([15, 25, 45]), fine), { dmaxAngstrom: 90 });
    expectWithin(sizeOf(series).rgAngstrom.value, Math.hypot(15, 25, 45) / Math.sqrt(5), 5e-4);
    expectWithin(volumesOf(series).porodVolume.value, (4 / 3) * Math.PI * 15 * 25 * 45, 0.03);
  });

  test('the direct estimates', () => {
    const q = evenlySpaced(0, 3, 3001);
    expectWithin(rgByGuinierPeak({ q, intensity: q.map((at) => Math.exp(-((20 * at) ** 2) / 3)) }), 20, 0.01);
    const [atRadius] = directPairDistribution(sphereCurve(30, q), Float64Array.of(30));
    expectWithin(atRadius, 15 / (64 * Math.PI * 30), 0.002);
  });
});

test('the stated errors are the scatter of repeated measurements', () => {
  const body = ellipsoid([20, 20, 30]);
  const runs = Array.from({ length: 300 }, (_, run) => {
    // The last q lies just short of a channel, so that the data hold even the last one.
    const series = sasrec(measure(body, { seed: run + 1, points: 100, to: 0.309, noise: 2e-5 }), {
      dmaxAngstrom: 60,
      alpha: 0,
    });
    return { ...sizeOf(series), ...volumesOf(series) };
  });
  for (const name of Object.values(DENSS_NAMES)) {
    expectWithin(runs[0][name].error, meanAndSd(runs.map((run) => run[name].value)).sd, 0.15, name);
  }
});

test('the automatic alpha follows the intensity’s scale, and the result does not', () => {
  const profile = measure(ellipsoid([20, 25, 40]), { seed: 3 });
  const scaled = {
    q: profile.q,
    intensity: profile.intensity.map((i) => 1e9 * i),
    sigma: profile.sigma.map((s) => 1e9 * s),
  };
  const [a, b] = [profile, scaled].map((each) => analyseProfile(each));
  expectWithin(1e18 * b.series.alpha, a.series.alpha, 1e-3);
  expectWithin(b.series.dmaxAngstrom, a.series.dmaxAngstrom, 1e-3);
  expectWithin(a.series.chi2, 1, 0.15);
  expectWithin(a.rgAngstrom.value, Math.hypot(20, 25, 40) / Math.sqrt(5), 0.01);
  expect(a.warnings).toEqual([]);
});

test('a curve that rises from q = 0 needs a Dmax, and then has an imaginary Rg', () => {
  const outer = ellipsoid([30, 30, 30]);
  const inner = ellipsoid([12, 12, 12]);
  const rising = measure((q) => (2 * Math.sqrt(inner(q)) - Math.sqrt(outer(q))) ** 2, { to: 0.14, noise: 1e-3 });
  expect(() => analyseProfile(rising)).toThrow(/No Guinier region: the curve does not fall/);
  const { rgAngstrom, imaginaryRgAngstrom, i0, mass, warnings } = analyseProfile(rising, { dmaxAngstrom: 60 });
  // Rg² is the mean of the two balls' 3R²/5, weighted by 2 and −1.
  expectWithin(imaginaryRgAngstrom.value, Math.sqrt(0.6 * (30 ** 2 - 2 * 12 ** 2)), 0.02);
  expectWithin(i0.value, 1, 0.01);
  expect([rgAngstrom.value, mass]).toEqual([NaN, undefined]);
  expect(warnings.join()).toMatch(/Rg is imaginary/);
});

test('a series of too many channels is refused', () => {
  expect(() => sasrec(measure(ellipsoid([20, 20, 20])), { dmaxAngstrom: 1e4 })).toThrow(/over the limit of 500/);
});
