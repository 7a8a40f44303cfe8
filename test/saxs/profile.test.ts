import { describe, expect, test } from 'vitest';
import { cubicSpline } from '../../ts/math/cubic-spline';
import { meanAndSd } from '../../ts/math/statistics';
import { cleanProfile, trimProfile } from '../../ts/saxs/clean';
import { compareCurve, evenlySpaced } from '../../ts/saxs/compare';
import { guinier } from '../../ts/saxs/guinier';
import { rgByGuinierPeak } from '../../ts/saxs/direct';
import { regridProfile, shannonInterpolation } from '../../ts/saxs/regrid';
import { python } from '../support/environment';
import { ellipsoid, expectWithin, measure, publicProfile } from './shapes';

const law = (q: number) => 7 * Math.exp(-((25 * q) ** 2) / 3);

describe('Guinier', () => {
  test('is unbiased, and its errors are the scatter of repeats', () => {
    const fits = Array.from({ length: 200 }, (_, run) =>
      guinier(measure(law, { seed: run + 1, noise: 0.05 }), { first: 0 }),
    );
    const { mean, sd } = meanAndSd(fits.map((fit) => fit.rgAngstrom));
    expectWithin(mean, 25, 0.002);
    expectWithin(meanAndSd(fits.map((fit) => fit.rgErrorAngstrom)).mean, sd, 0.2);
    expectWithin(meanAndSd(fits.map((fit) => fit.i0Error)).mean, meanAndSd(fits.map((fit) => fit.i0)).sd, 0.2);
    expect(Math.max(...fits.map((fit) => fit.qRgRange[1]))).toBeLessThanOrEqual(1.3);
  });

  test('starts after an upturn', () => {
    const fit = guinier(measure((q) => law(q) + 20 * Math.exp(-((200 * q) ** 2) / 3), { seed: 1 }));
    expect(fit.first).toBeGreaterThan(8);
    expectWithin(fit.rgAngstrom, 25, 0.02);
  });

  test('agrees with BioXTAS RAW on glucose isomerase', (context) => {
    const fit = guinier(publicProfile(context, 'raw/glucose_isomerase.dat'));
    expectWithin(fit.rgAngstrom, 33.89, 0.015);
    expectWithin(fit.i0, 0.06158, 0.015);
  });

  test('takes a coarse calculated curve', (context) => {
    expectWithin(guinier(publicProfile(context, 'raw/crysol.int')).rgAngstrom, 33.04, 0.02);
  });

  test('names why there is no region', () => {
    expect(() => guinier(measure((q) => 1 + q))).toThrow(/does not fall/);
    expect(() => guinier(measure((q) => -law(q)))).toThrow(/not above zero/);
    expect(() => guinier(measure(law, { points: 6 }))).toThrow(/Too few points/);
    for (let seed = 1; seed <= 20; seed++)
      expect(() => guinier(measure(() => 0, { seed }))).toThrow(/No Guinier region/);
  });
});

describe('cleaning', () => {
  const profile = () => measure(law, { seed: 1, to: 0.1 });

  test('names errors that are negative or all zero, and too few points', () => {
    expect(() => cleanProfile({ ...profile(), sigma: profile().sigma.with(7, -1) })).toThrow(/is negative/);
    expect(() => cleanProfile({ ...profile(), sigma: new Float64Array(400) })).toThrow(/Every error is zero/);
    expect(() => trimProfile(profile(), 398)).toThrow(/Too few points: 2/);
  });

  test('tells what it leaves out, and keeps intensities however small', () => {
    const { q, intensity, sigma } = profile();
    const notices = [];
    const tiny = { q, intensity: intensity.map((i) => i * 1e-12), sigma: sigma.map((s) => s * 1e-12).with(3, 0) };
    expect(cleanProfile(tiny, { onNotice: ({ text }) => notices.push(text) }).q.length).toBe(399);
    expect(notices).toEqual([expect.stringContaining('Left out 1 of 400')]);
  });

  test('estimates missing errors from the scatter', () => {
    const given = measure(law, { seed: 2, to: 0.1, noise: 0.05, points: 4000 });
    const { sigma } = cleanProfile({ ...given, sigma: new Float64Array(4000), hasErrors: false });
    expectWithin(meanAndSd(sigma.map((value, point) => value / given.sigma[point])).mean, 1, 0.06);
  });
});

test('the spline is SciPy’s', (context) => {
  const x = [0, 1, 1.5, 4, 7];
  const y = [2, -1, 0, 3, 1];
  const at = [0.2, 1.2, 3, 6.9];
  const script = `import json; from scipy.interpolate import CubicSpline as S
print(json.dumps([list(S([${x}], [${y}], bc_type=b)([${at}])) for b in ('natural', ((1, 0.5), (2, 0)))]))`;
  const expected = python(context, ['scipy'], script);
  [undefined, 0.5].forEach((slope, kind) =>
    at.forEach((where, index) => expect(cubicSpline(x, y, slope)(where)).toBeCloseTo(expected[kind][index], 12)),
  );
});

test('regridding follows the curve, and refuses q past its end', () => {
  const body = ellipsoid([15, 20, 30]);
  const { q, intensity } = regridProfile(measure(body), evenlySpaced(0.01, 0.25, 37));
  q.forEach((at, point) => expectWithin(intensity[point], body(at), 1e-5));
  expect(() => regridProfile(measure(body), evenlySpaced(0.01, 0.4, 37))).toThrow(/runs past the curve/);
});

test('χ² finds the scale and the offset', () => {
  const q = evenlySpaced(0, 0.3, 200);
  const data = measure((at) => 3 * law(at) + 0.2, { seed: 4 });
  const { chi2, scale, offset } = compareCurve(data, { q, intensity: q.map(law) }, { fitOffset: true });
  expectWithin(chi2, 1, 0.15);
  expectWithin(scale, 3, 0.002);
  expectWithin(offset, 0.2, 0.01);
  expect(compareCurve(data, { q, intensity: q.map(law) }).chi2).toBeGreaterThan(100);
});

test('the peak of qⁿ·I gives the Rg of a Guinier curve', () => {
  const curve = measure((q) => Math.exp(-((20 * q) ** 2) / 3), { points: 2000 });
  for (const exponent of [0.5, 1, 2]) expectWithin(rgByGuinierPeak(curve, exponent), 20, 0.003);
  expect(() => rgByGuinierPeak(curve, 0)).toThrow(/must be positive/);
});

test('a Shannon series follows a coarse curve better than a spline does', () => {
  const body = ellipsoid([20, 28, 42]);
  const coarse = measure(body, { from: 0, points: 13 });
  const fine = measure(body, { to: 0.25 });
  const { chi2 } = compareCurve(fine, shannonInterpolation(coarse, fine.q, 84));
  expect(chi2).toBeLessThan(0.01);
  expect(chi2).toBeLessThan(compareCurve(fine, coarse).chi2 / 10);
});
