import { describe, expect, test } from 'vitest';
import { InputError } from '../../../ts/errors';
import { fromRotationVector } from '../../../ts/math/rotation';
import * as density from '../../../ts/saxs/density/index';
import { gpuOptions } from '../../support/gpu';
import { ellipsoid, measure } from '../shapes';
import { CHIRAL, mapOf, peakOf, rgOf, ringOf, ROD, solidEllipsoid, targetOf } from './particles';

const { alignMap, correlateMaps, mapProfile, mapStatistics, reconstruct, transformMap } = density;
const CPU = { backend: 'cpu' };
const rod = targetOf(ROD, 80);
/** A dense shell round a core of negative contrast, as in a micelle. */
const MICELLE = [
  { at: [0, 0, 0], electrons: 1000, sigma: 14 },
  { at: [0, 0, 0], electrons: -750, sigma: 10 },
];
const agreement = (map, blobs) => alignMap(map, mapOf(blobs, map.size, map.pixelAngstrom)).correlation;

describe.each(['cpu', 'gpu'])('on the %s', (backend) => {
  const optionsOf = (context) => (backend === 'gpu' ? gpuOptions(context) : CPU);
  const small = { seed: 1, samples: 20, oversampling: 2.5, maxSteps: 300, connectivitySteps: [250] };

  test('an ellipsoid comes back from its closed form', async (context) => {
    const measured = measure(ellipsoid([18, 18, 40]), { from: 0, points: 150, noise: 0.02 });
    const target = { dmaxAngstrom: 80, smooth: measured, measured };
    const result = await reconstruct(
      target,
      { ...small, shrinkWrap: { interval: 5 }, electrons: 1000 },
      await optionsOf(context),
    );
    expect(result.backend).toBe(backend);
    expect(result.chi2).toBeLessThan(3);
    expect(result.chi2).toBeCloseTo(result.history.chi2.at(-1), 6);
    expect(Math.abs(result.rgAngstrom / Math.sqrt((18 ** 2 + 18 ** 2 + 40 ** 2) / 5) - 1)).toBeLessThan(0.1);
    expect(mapStatistics(result.map).electrons).toBeCloseTo(1000, 1);
    const likeness = (semiAxes) => alignMap(solidEllipsoid(semiAxes), result.map).correlation;
    expect(likeness([18, 18, 40])).toBeGreaterThan(Math.max(0.9, likeness([27, 27, 27]), likeness([32, 32, 13])));
  });

  test('membrane mode keeps a core of negative contrast', async (context) => {
    const start = mapOf(MICELLE, [20, 20, 20], 10);
    const settings = { ...small, mode: 'membrane', maxSteps: 60, start, startNoise: 0.02 * peakOf(start.values) };
    const result = await reconstruct(targetOf(MICELLE, 80, 0.25), settings, await optionsOf(context));
    expect(mapStatistics(result.map).min).toBeLessThan(-mapStatistics(result.map).max);
    expect(agreement(result.map, MICELLE)).toBeGreaterThan(0.9);
  });
});

test('a GPU that is lost hands over to the CPU', async (context) => {
  const notices = [];
  const options = await gpuOptions(context, {
    onDevice(device) {
      const submit = device.queue.submit.bind(device.queue);
      let calls = 0;
      device.queue.submit = (work) => (++calls === 9 ? device.destroy() : submit(work));
    },
  });
  const settings = { seed: 1, samples: 16, maxSteps: 130 };
  const result = await reconstruct(rod, settings, { ...options, onNotice: ({ text }) => notices.push(text) });
  expect(result.backend).toBe('cpu');
  expect(correlateMaps(result.map, (await reconstruct(rod, settings, CPU)).map)).toBeGreaterThan(0.999);
  expect(notices).toContainEqual(expect.stringMatching(/The GPU failed.*The CPU carries on/s));
});

test.each([
  [8, 8],
  [13, 14],
  [34, 36],
  [50, 50],
  [81, 84],
])('%i samples give an edge of %i, on which a step meets the profile', async (samples, edge) => {
  const settings = { samples, maxSteps: 2, positivity: false, shrinkWrap: false };
  const { map, history } = await reconstruct(targetOf(ROD, 80, 0.12), settings, CPU);
  expect(map.size).toEqual([edge, edge, edge]);
  expect(history.rgAngstrom[1] / rgOf(ROD)).toBeCloseTo(1, 1);
});

test('a seed fixes the map, even for runs that overlap in time', async () => {
  const [a, b, c] = await Promise.all(
    [1, 1, 2].map((seed) => reconstruct(rod, { mode: 'fast', seed, maxSteps: 700 }, CPU)),
  );
  expect(a.map.values).toEqual(b.map.values);
  expect(correlateMaps(a.map, c.map)).toBeLessThan(0.99);
  expect([a.steps, a.converged]).toEqual([700, false]);
});

test('the final map scatters as the target does, by an independent sum', async () => {
  const { map } = await reconstruct(rod, { mode: 'fast', seed: 3, maxSteps: 1200, electrons: false }, CPU);
  const { intensity } = mapProfile(map, rod.smooth.q.slice(0, 60));
  expect(peakOf(intensity.map((value, point) => value / rod.smooth.intensity[point] - 1))).toBeLessThan(0.1);
});

test.each([
  ['cyclic', 3, [0, 0, (2 * Math.PI) / 3]],
  ['dihedral', 3, [Math.PI, 0, 0]],
  ['icosahedral', undefined, [1, 1, 1].map(() => (2 * Math.PI) / 3 / Math.sqrt(3))],
])('%s symmetry is imposed, though the run would settle before its steps', async (kind, order, turn) => {
  const symmetry = { kind, order, axis: 3, steps: [900, 1200] };
  const target = targetOf(kind === 'icosahedral' ? [{ at: [0, 0, 0], electrons: 1, sigma: 11 }] : ringOf(3), 66);
  const { map, steps } = await reconstruct(target, { mode: 'fast', seed: 1, symmetry, tolerance: 0.05 }, CPU);
  expect(steps).toBeGreaterThan(1300);
  expect(correlateMaps(transformMap(map, fromRotationVector(turn)), map)).toBeGreaterThan(0.98);
});

test('refinement keeps the hand and the pose of a blurred start on another grid', async () => {
  const start = mapOf(
    CHIRAL.map((blob) => ({ ...blob, sigma: 1.7 * blob.sigma })),
    [30, 30, 30],
    4,
  );
  const { map } = await reconstruct(
    targetOf(CHIRAL, 55, 0.5),
    { mode: 'fast', seed: 1, start, recentre: false, maxSteps: 300 },
    CPU,
  );
  const truth = mapOf(CHIRAL, map.size, map.pixelAngstrom);
  expect(correlateMaps(map, truth)).toBeGreaterThan(alignMap(start, truth).correlation + 0.03);
});

test('phases come back from the amplitudes of a map', async () => {
  const truth = mapOf(CHIRAL, [24, 24, 24], 5);
  const start = mapOf(
    CHIRAL.map((blob) => ({ ...blob, electrons: 250, sigma: 9 })),
    truth.size,
    5,
  );
  const { map, residual } = await density.refinePhases(truth, 55, {
    start,
    seed: 1,
    maxSteps: 300,
    shrinkWrap: { threshold: 0.01 },
  });
  expect(residual).toBeLessThan(0.03);
  expect(alignMap(map, truth, { mirror: false }).correlation).toBeGreaterThan(0.99);
});

test('a curve that rises from q = 0 is named, and never gives an imaginary Rg', async () => {
  const rising = targetOf([MICELLE[0], { ...MICELLE[1], electrons: -750, sigma: 20 }], 120, 0.2);
  await expect(reconstruct(rising, { mode: 'fast' }, CPU)).rejects.toThrow(/rises from q = 0.*membrane mode/);
  const result = await reconstruct(rising, { mode: 'membrane', samples: 24, seed: 1, maxSteps: 200 }, CPU);
  expect(result.rgAngstrom).toBeNull();
  expect([result.chi2, ...result.history.rgAngstrom].every(Number.isFinite)).toBe(true);
});

test('points beyond the grid are left out, with a notice', async () => {
  const notices = [];
  const result = await reconstruct(
    targetOf(ROD, 80, 1),
    { samples: 16, maxSteps: 5 },
    { ...CPU, onNotice: ({ text }) => notices.push(text) },
  );
  expect(result.measured.q.at(-1)).toBeLessThan(0.37);
  expect(notices[0]).toMatch(/points lie beyond q = 0.3/);
});

test.each([
  [{ samples: 1e6 }, /must be from 8 to 256/],
  [{ voxelAngstrom: 0 }, /must be from 8 to 256/],
  [{ mode: 'quick' }, /one of fast, slow, membrane/],
  [{ seed: 0.5 }, /whole number/],
  [{ oversampling: NaN }, /oversampling is NaN/],
  [{ samples: 8, oversampling: 10 }, /too few/],
  [{ symmetry: { kind: 'cyclic', order: 2 }, maxSteps: 2000 }, /never be imposed/],
  [{ symmetry: { kind: 'dihedral' } }, /order/],
  [{ start: mapOf([]) }, /empty/],
])('bad settings %# are refused', async (settings, message) => {
  const attempt = reconstruct(rod, settings, CPU);
  await expect(attempt).rejects.toThrow(message);
  await expect(attempt).rejects.toBeInstanceOf(InputError);
});

test('positivity steps remove negative density only when they come', async () => {
  const mapWith = async (settings) =>
    (await reconstruct(rod, { seed: 1, samples: 16, maxSteps: 40, ...settings }, CPU)).map.values;
  const gap = (a, b) => peakOf(a.map((value, index) => Math.abs(value - b[index]))) / peakOf(b);
  const positive = await mapWith({ positivity: true });
  expect(gap(await mapWith({ positivitySteps: [...Array(40).keys()] }), positive)).toBeLessThan(1e-3);
  expect(gap(await mapWith({ positivitySteps: [10] }), positive)).toBeGreaterThan(0.05);
});

test('a support with nothing in it is named', async () => {
  const startSupport = mapOf([{ at: [0, 0, 0], electrons: -1, sigma: 9 }]);
  await expect(reconstruct(rod, { mode: 'fast', startSupport, maxSteps: 30 }, CPU)).rejects.toThrow(/vanished/);
});

test('a signal stops a run', async () => {
  const controller = new AbortController();
  const options = { ...CPU, signal: controller.signal, onProgress: () => controller.abort(new Error('stopped')) };
  await expect(reconstruct(rod, { maxSteps: 1e6, tolerance: 0 }, options)).rejects.toThrow('stopped');
});
