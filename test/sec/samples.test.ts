import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import * as sec from '../../ts/sec/index';
import { ewald, ewaldJson, python, sharedData } from '../support/environment';
import { largestGap, loadFolder, publicSeries, relativeError } from '../support/sec';

const molass = (context, name) =>
  JSON.parse(readFileSync(sharedData(context, `saxs/reference/molass_${name}.json`), 'utf8'));

test('SAMPLE1 loads as in NumPy, and gives Molass’s components, Rg curve and mapping', async (context) => {
  const folder = publicSeries(context, 'molass_SAMPLE1');
  const reference = molass(context, 'SAMPLE1');
  const run = await loadFolder(folder);
  const script = `import json, sys, numpy as np
print(json.dumps([np.loadtxt(sys.argv[1] + '/PREFIX1_00100.dat')[:-1, 1].tolist(), np.loadtxt(sys.argv[1] + '/PREFIX1_UV.txt', skiprows=2)[:, 101].tolist()]))`;
  expect([[...run.xray.values[100]], [...run.uv.values[100]]]).toEqual(python(context, ['numpy'], script, folder));

  const prepared = sec.prepareRun(run);
  const { components, rgCurve, uv } = sec.decompose(prepared);
  const main = components.filter(({ proportion }) => proportion > 0.3);
  expect(main).toHaveLength(2);
  [35.9, 24].forEach((rg, row) => expect(relativeError(main[row].rgAngstrom, rg)).toBeLessThan(0.03));
  const three = sec.decompose(prepared, { count: 3, rgCurve }).components;
  reference.decompositions.n3.proportions.forEach((share, row) =>
    expect(Math.abs(three[row].proportion - share)).toBeLessThan(0.1),
  );
  reference.xr_peaks.forEach((frame, peak) => {
    expect(Math.abs(uv.mapping.slope * frame + uv.mapping.intercept - reference.uv_peaks[peak])).toBeLessThan(3);
    expect(
      largestGap(rgCurve.rgAngstrom.subarray(frame - 3, frame + 4), reference.rg_curve.rg.slice(frame - 3, frame + 4)),
    ).toBeLessThan(0.06);
  });
});

test('the rigorous optimisation improves on SAMPLE1, and repeats from its seed on any threads', async (context) => {
  const start = sec.decompose(sec.prepareRun(await loadFolder(publicSeries(context, 'molass_SAMPLE1'))));
  const optimise = (seed, threads) => sec.optimiseRigorously(start, { iterations: 3, seed }, { threads });
  const first = await optimise(5, 1);
  const again = await optimise(5, 2);
  const other = await optimise(6, 2);
  expect(first.score).toBeGreaterThan(first.startScore + 0.1);
  expect(sec.analysisRecord(again.decomposition, again)).toEqual(sec.analysisRecord(first.decomposition, first));
  expect(other.hopScores).not.toEqual(first.hopScores);
  expect(relativeError(first.decomposition.components[0].rgAngstrom, 35.9)).toBeLessThan(0.03);
});

test('SAMPLE3 is one component that depends on concentration', async (context) => {
  const { components, warnings } = await ewaldJson(['sec', publicSeries(context, 'molass_SAMPLE3')]);
  expect(components).toMatchObject([{ concentrationDependent: true, proportion: 1 }]);
  expect(relativeError(components[0].rg, molass(context, 'SAMPLE3').decompositions.n1.rgs[0])).toBeLessThan(0.03);
  expect(warnings.join()).toMatch(/rank 2/);
});

test('BSA, from frames that hold the buffer, is a monomer after a larger species', async (context) => {
  const folder = publicSeries(context, 'raw_BSA_324frames_unsubtracted');
  for (const flags of [[], ['--buffer', '18-53']]) {
    const { components } = await ewaldJson(['sec', folder, ...flags]);
    expect(relativeError(components.at(-1).rg, 28)).toBeLessThan(0.03);
    expect(components.at(-1).proportion).toBeGreaterThan(0.7);
    expect(components.at(-2).rg).toBeGreaterThan(35);
    expect(components.at(-1).concentrationDependent).toBe(false);
    const [lightest, heaviest] = components.at(-1).massRange;
    expect([lightest < 66_400, heaviest > 66_400, heaviest < 2 * 66_400]).toEqual([true, true, true]);
  }
});

test('the oligomer of phenylalanine hydroxylase is within its errors of 70 Å, whatever is chosen', async (context) => {
  const run = await loadFolder(publicSeries(context, 'pheh_frames'));
  for (const settings of [{}, { baseline: 'integral' }, { baseline: 'none' }, { count: 3 }, { model: 'edm' }]) {
    const [{ guinier, peakFrame }] = (await sec.analyse(run, settings)).decomposition.components;
    expect(peakFrame).toBeLessThan(190);
    expect(Math.abs(guinier.rgAngstrom - 70)).toBeLessThan(Math.min(7, 2 * guinier.rgErrorAngstrom));
  }
});

test('in an aggregated BSA, the resolved dimer and monomer are reliable, and the aggregate is not', async (context) => {
  const { components } = sec.decompose(
    sec.prepareRun(await loadFolder(publicSeries(context, 'udem_BSA_unsubtracted'))),
  );
  expect([components[0], ...components.slice(-2)].map(({ reliable }) => reliable)).toEqual([false, true, true]);
  expect(relativeError(components.at(-1).rgAngstrom, 28)).toBeLessThan(0.03);
});

test('SAMPLE2 has ranges and scores without UV', async (context) => {
  const { components } = await ewaldJson(['sec', publicSeries(context, 'molass_SAMPLE2')]);
  const main = components.find(({ proportion }) => proportion > 0.5);
  expect(relativeError(main.rg, molass(context, 'SAMPLE2').decompositions.default.rgs[1])).toBeLessThan(0.03);
  expect(main).toMatchObject({ scd: expect.any(Number), ranges: [expect.any(Array), expect.any(Array)] });
});

test('frames from the top of a peak, with some negative errors, give their plain average', async (context) => {
  const folder = dirname(publicSeries(context, 'udem_BSA_subtracted_10frames'));
  expect((await ewald(['sec', folder])).stderr).toMatch(/take their plain average. See --average/);
  const { averages, warnings } = await ewaldJson([
    'sec',
    folder,
    '--average',
    '110-119',
    '--buffer',
    'none',
    '--baseline',
    'none',
  ]);
  expect(relativeError(averages[0].rg, 28.1)).toBeLessThan(0.03);
  expect(warnings[0]).toMatch(/errors are negative/);
});

test('ten frames of buffer in RAW’s format have no peak', async (context) => {
  const { components, warnings } = await ewaldJson(['sec', publicSeries(context, 'raw_BSA_10frames')]);
  expect([components, warnings]).toEqual([[], [expect.stringMatching(/No peak/)]]);
});
