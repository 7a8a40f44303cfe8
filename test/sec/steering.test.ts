import { describe, expect, test } from 'vitest';
import { splitByArea } from '../../ts/sec/fitting/split';
import * as sec from '../../ts/sec/index';
import { decomposed, largestGap, loadFolder, PAIR, publicSeries, relativeError, species } from '../support/sec';

describe('proportions as a start', () => {
  const three = [species(45, 0.3, 70, 7, 1), species(33, 0.5, 88, 7, 1), species(24, 1, 108, 7, 1)];

  test.each([[[3, 5, 10]], [[1, 1, 1]], [[0.1, 0.4, 0.5]]])('%j lead to the true shares and sizes', (proportions) => {
    const { components } = decomposed({ species: three }, { proportions });
    expect(components).toHaveLength(3);
    [3 / 18, 5 / 18, 10 / 18].forEach((share, row) => {
      expect(Math.abs(components[row].proportion - share)).toBeLessThan(0.025);
      expect(relativeError(components[row].rgAngstrom, three[row].rgAngstrom)).toBeLessThan(0.03);
    });
  });

  test('cut a Gaussian at its quantiles', () => {
    const frames = Float64Array.from({ length: 400 }, (_, frame) => frame);
    const gaussian = frames.map((frame) => Math.exp(-(((frame - 200) / 30) ** 2) / 2));
    // 15.87% lies over one SD before the mean. The mean of a tail is its density at the cut over its share.
    const [[first], [second]] = splitByArea(frames, gaussian, [15.87, 84.13]);
    expect(first.top).toBeCloseTo(200 - (30 * 0.24197) / 0.1587, 1);
    expect(second.top).toBeCloseTo(200 + (30 * 0.24197) / 0.8413, 1);
  });

  test('give Molass’s components of SAMPLE1', async (context) => {
    const run = sec.prepareRun(await loadFolder(publicSeries(context, 'molass_SAMPLE1')));
    const { components } = sec.decompose(run, { proportions: [4, 1, 5] });
    expect(relativeError(components[0].rgAngstrom, 35.9)).toBeLessThan(0.03);
    expect(relativeError(components[2].rgAngstrom, 24.0)).toBeLessThan(0.03);
  });

  test.each([
    [{ proportions: [1, 0] }, /above zero/],
    [{ proportions: [1, NaN] }, /above zero/],
    [{ proportions: [] }, /from 1 to 8/],
    [{ proportions: [1, 2], count: 3 }, /2 proportions given/],
    [{ proportions: [1, 2], peakFrames: [80, 100] }, /not both/],
  ])('%j is refused', (settings, message) => {
    expect(() => decomposed({ species: PAIR }, settings)).toThrow(message);
  });
});

describe('the UV derivative baseline', () => {
  const clean = sec.simulateRun({ species: PAIR, uv: { slope: 1.5, intercept: 8 } });
  const at280 = ({ wavelengthsNm, values }) => values.map((row) => row[wavelengthsNm.indexOf(280)]);
  const truth = at280(clean.uv);
  /** The slope of the noiseless absorbance at 280 nm, by a fine difference. */
  const slope = (frame) =>
    PAIR.reduce((total, { curve, rgAngstrom }) => {
      const [before, after] = curve(Float64Array.of(frame - 0.01, frame + 0.01).map((at) => (at - 8) / 1.5));
      return total + ((25 / rgAngstrom) * (after - before)) / 0.02;
    }, 0);
  const values = clean.uv.values.map((row, frame) => row.map((value) => value + 2 * slope(frame) + 1e-4 * frame));
  const bent = { ...clean, uv: { ...clean.uv, values } };
  const gap = (run, uvBaseline) => largestGap(at280(sec.prepareRun(run, { uvBaseline }).uv), truth);

  test('takes off refraction that a line leaves, and does no harm without it', () => {
    expect(gap(bent, 'linear')).toBeGreaterThan(0.08);
    expect(gap(bent, 'derivative')).toBeLessThan(0.012);
    expect(gap(clean, 'derivative')).toBeLessThan(0.002);
  });

  test('restores the mapping, and is kept in a saved analysis', () => {
    const decomposition = sec.decompose(sec.prepareRun(bent, { uvBaseline: 'derivative' }));
    const { slope, intercept } = decomposition.uv.mapping;
    expect(Math.abs(slope * 100 + intercept - 158)).toBeLessThan(0.3);
    const saved = sec.readAnalysis(JSON.stringify(sec.analysisRecord(decomposition)));
    expect(sec.restoreDecomposition(bent, saved).run.uv).toEqual(decomposition.run.uv);
  });

  test('is refused where every wavelength absorbs', () => {
    const cut = { wavelengthsNm: clean.uv.wavelengthsNm.slice(0, 30), frames: clean.uv.frames };
    const [values, sigma] = [clean.uv.values, clean.uv.sigma].map((rows) => rows.map((row) => row.slice(0, 30)));
    expect(() => gap({ ...clean, uv: { ...cut, values, sigma } }, 'derivative')).toThrow(/320 nm or more/);
  });
});
