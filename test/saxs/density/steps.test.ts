import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import kernels from '../../../build/wasm/density';
import { Heap } from '../../../ts/compute/wasm/heap';
import { Random } from '../../../ts/math/random';
import { randomRotation, rotate } from '../../../ts/math/rotation';
import { alignMap } from '../../../ts/saxs/density/index';
import { withStepper } from '../../../ts/saxs/density/reconstruction/backend';
import { keepFullestPieces } from '../../../ts/saxs/density/reconstruction/connectivity';
import { shellsOf } from '../../../ts/saxs/density/reconstruction/shells';
import { CpuStepper, INSIDE } from '../../../ts/saxs/density/reconstruction/stepper';
import { countSupport, ShrinkWrap } from '../../../ts/saxs/density/reconstruction/support';
import { rotationsOf, symmetrise } from '../../../ts/saxs/density/reconstruction/symmetry';
import { python } from '../../support/environment';
import { gpuOptions } from '../../support/gpu';
import { largestDifference, mapOf, moved, peakOf, ringOf } from './particles';

const heap = new Heap();
const placeOf = (index, edge) => [1, edge, edge * edge].map((stride) => Math.floor(index / stride) % edge);

/** The density and the support fill different corners, so that rows with only one of them are met. */
function fieldOf(edge, seed) {
  const random = new Random(seed);
  const indices = [...Array(edge ** 3).keys()];
  const within = (index, low, high) => placeOf(index, edge).every((at) => at >= low * edge && at < high * edge);
  const density = heap.array(
    Float32Array,
    indices.map((index) => (within(index, 0.1, 0.7) ? random.between(-0.3, 1) : 0)),
  );
  const support = heap.array(
    Uint8Array,
    indices.map((index) => (within(index, 0.3, 1) && random.uniform() < 0.8 ? INSIDE : 0)),
  );
  return { heap, size: [edge, edge, edge], pixelAngstrom: 4, density, support };
}

const READ_FIELD = `
import json, sys, numpy as np
given = json.loads(sys.argv[1]); n = given['edge']
rho = np.array(given['density']).reshape(n, n, n) / 1000; support = np.array(given['support']).reshape(n, n, n) > 0`;

const NUMPY_STEPS = `${READ_FIELD}
k = np.fft.fftfreq(n, 1 / n).round()
radius = np.sqrt(sum(axis ** 2 for axis in np.meshgrid(k, k, k))); shell = radius.astype(int)
mean = lambda values: np.bincount(shell.ravel(), values.ravel()) / np.bincount(shell.ravel())
means = []
for step in range(3):
    F = np.fft.fftn(rho); means.append(mean(abs(F) ** 2))
    rho = np.fft.ifftn(F * np.sqrt(np.array(given['intensity']) / means[-1])[shell]).real * support
    if given['positivity']: rho = rho.clip(0)
print(json.dumps({'density': rho.ravel().tolist(), 'means': np.array(means).tolist(), 'radii': mean(radius).tolist()}))`;

/** Rounds the field's density, to keep the argument short. */
function asArgument(field, extras) {
  const thousandths = Array.from(field.density, (value) => Math.round(1000 * value));
  field.density.set(thousandths.map((value) => value / 1000));
  return JSON.stringify({ edge: field.size[0], density: thousandths, support: [...field.support], ...extras });
}

describe.each(['cpu', 'gpu'])('steps on the %s', (backend) => {
  test.for([
    [16, true],
    [18, false],
    [20, true],
  ])('agree with NumPy at edge %i, positivity %s', async ([edge, positivity], context) => {
    const field = fieldOf(edge, edge);
    const { counts, q } = shellsOf(edge, 2 * Math.PI);
    const intensity = q.map((at) => 1e6 / (1 + at ** 4));
    const expected = python(
      context,
      ['numpy'],
      NUMPY_STEPS,
      asArgument(field, { positivity, intensity: [...intensity] }),
    );
    const restraints = { counts, intensity, positivity };
    const options = backend === 'gpu' ? await gpuOptions(context) : { backend };
    const outcome = await withStepper(
      field,
      restraints,
      new CpuStepper(field, restraints),
      options,
      async (stepper) => [...(await stepper.run(2)), ...(await stepper.run(1))],
    );

    expect(outcome.backend).toBe(backend);
    expect(largestDifference(q, expected.radii)).toBeLessThan(1e-9);
    expect(largestDifference(field.density, expected.density)).toBeLessThan(1e-4 * peakOf(expected.density));
    const ratios = outcome.result.flatMap((means, step) =>
      [...means].map((mean, shell) => mean / expected.means[step][shell] - 1),
    );
    expect(peakOf(ratios)).toBeLessThan(1e-3);
  });
});

test('shrink-wrap and the erosion agree with SciPy', (context) => {
  const field = fieldOf(20, 1);
  const script = `${READ_FIELD}
from scipy import ndimage
blurred = ndimage.gaussian_filter(abs(rho), 1.5, mode='wrap', truncate=6)
high = blurred >= 0.2 * blurred.max()
rho[~ndimage.minimum_filter(high, 5, mode='wrap') & (rho < 0)] = 0
print(json.dumps({'half': (blurred >= np.median(blurred)).ravel().tolist(), 'high': high.ravel().tolist(), 'density': rho.ravel().tolist()}))`;
  const expected = python(context, ['scipy'], script, asArgument(field));
  const wrap = new ShrinkWrap(field, { startAngstrom: 6, endAngstrom: 6, threshold: 0.2, byVolume: true }, 3999);
  const differing = (mask) => mask.filter((inside, index) => inside !== (field.support[index] === INSIDE)).length;

  wrap.update();
  expect(differing(expected.half)).toBeLessThan(5);
  expect(countSupport(field)).toBe(field.support.filter(Boolean).length);
  while (wrap.isShrinkingByVolume) wrap.update();
  expect(differing(expected.high)).toBe(0);
  wrap.clearNegativeRim();
  expect(field.density.some((value) => value < 0)).toBe(true);
  expect(largestDifference(field.density, expected.density)).toBeLessThan(1e-6);
});

test('the value of a rank is found at any magnitude', () => {
  const values = fc.array(fc.float({ min: 2 ** -100, noDefaultInfinity: true, noNaN: true }), { minLength: 1 });
  const holds = (given, pick) =>
    heap.scoped(() => {
      const rank = 1 + (pick % given.length);
      const found = heap
        .kernels(kernels)
        .valueOfRank(heap.array(Float32Array, given).byteOffset, given.length, rank, heap.reserve(8192));
      const exact = given.toSorted((a, b) => b - a)[rank - 1];
      return found <= exact && found > exact * (1 - 2 ** -13);
    });
  fc.assert(fc.property(values, fc.nat(), holds), { numRuns: 500 });
});

test('the piece with most density is kept, joined at corners and across faces', () => {
  const field = { size: [8, 8, 8], density: new Float32Array(512), support: new Uint8Array(512) };
  const put = (value, ...places) =>
    places
      .map(([x, y, z]) => x + 8 * y + 64 * z)
      .map((index) => (([field.density[index], field.support[index]] = [value, INSIDE]), index));
  const fullest = put(2, [0, 0, 0], [1, 1, 1], [7, 7, 0]);
  put(1, [4, 4, 3], [4, 4, 4], [4, 4, 5], [4, 3, 4], [3, 4, 4]);
  expect(keepFullestPieces(field, 2)).toBe(false);
  expect(keepFullestPieces(field, 1)).toBe(true);
  for (const values of [field.support, field.density]) {
    expect([...values.keys()].filter((index) => values[index])).toEqual(fullest.toSorted((a, b) => a - b));
  }
});

test('the groups have their orders', () => {
  const orderOf = (kind, order) => rotationsOf({ kind, order, axis: 3 }).length;
  expect([orderOf('cyclic', 7), orderOf('dihedral', 2), orderOf('dihedral', 9), orderOf('icosahedral', 5)]).toEqual([
    7, 4, 18, 60,
  ]);
});

test.each([
  ['cyclic', 5],
  ['dihedral', 3],
  ['icosahedral', 5],
])('a particle that has %s symmetry survives its imposition, however it lies', (kind, order) => {
  const symmetry = { kind, order, axis: 3 };
  const vertex = [0, 14, 7 * (1 + Math.sqrt(5))];
  const blobs =
    kind === 'icosahedral'
      ? rotationsOf(symmetry).map((turn) => ({ at: rotate(turn, vertex), electrons: 1, sigma: 6 }))
      : ringOf(order);
  const map = mapOf(moved(blobs, randomRotation(new Random(order)), [4, -2, 1]));
  const density = heap.array(Float32Array, map.values);
  const support = heap.array(Uint8Array, map.values.length).fill(INSIDE);
  symmetrise({ ...map, heap, density, support }, symmetry);
  expect(alignMap({ ...map, values: density.slice() }, map).correlation).toBeGreaterThan(0.99);
});
