import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readVolume } from '../../../ts/formats/mrc/index';
import { Random } from '../../../ts/math/random';
import { angleBetweenRad, IDENTITY, multiply, randomRotation, rotate, transpose } from '../../../ts/math/rotation';
import { weightByFsc } from '../../../ts/saxs/density/alignment/fsc';
import * as density from '../../../ts/saxs/density/index';
import { python, scratchFolder, sharedData } from '../../support/environment';
import { CHIRAL, largestDifference, mapOf, moved, peakOf, ringOf, ROD } from './particles';

const { alignAndAverage, alignMap, correlateMaps, fourierShellCorrelation, resolutionOf } = density;
const MIRROR = [1, 0, 0, 0, 1, 0, 0, 0, -1];
const DEGREE = Math.PI / 180;
const randomShift = (random, most) => [0, 1, 2].map(() => random.between(-most, most));
const withNoise = (map, sd, random) => ({ ...map, values: map.values.map((value) => value + sd * random.normal()) });

const SCIPY_TURNS = `
import json, sys, mrcfile, numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation
rho = mrcfile.open(sys.argv[1], permissive=True).data.T
centre, turns = np.array(rho.shape) // 2, Rotation.random(50, random_state=1).as_matrix()
shifts = np.random.default_rng(1).uniform(-8, 8, (50, 3))
for index, (turn, shift) in enumerate(zip(turns, shifts)):
    ndimage.affine_transform(rho, turn.T, centre - turn.T @ (centre + shift), order=1).T.astype('f4').tofile(f'{sys.argv[2]}/{index}')
print(json.dumps([{'turn': turn.ravel().tolist(), 'shift': shift.tolist()} for turn, shift in zip(turns, shifts)]))`;

test('50 of 50 copies of a DENSS map, turned and shifted by SciPy, align back', (context) => {
  const path = sharedData(context, 'saxs/reference/denss_6lyz_SLOW_seed1.mrc');
  const folder = scratchFolder();
  const reference = readVolume(readFileSync(path));
  const motions = python(context, ['scipy', 'mrcfile'], SCIPY_TURNS, path, folder);
  const misses = motions.filter(({ turn, shift }, index) => {
    const values = new Float32Array(Uint8Array.from(readFileSync(join(folder, String(index)))).buffer);
    const found = alignMap({ ...reference, values }, reference);
    const leftOver = rotate(found.rotation, shift).map(
      (voxels, axis) => voxels * reference.pixelAngstrom + found.shiftAngstrom[axis],
    );
    return (
      found.mirrored || angleBetweenRad(found.rotation, transpose(turn)) > DEGREE || Math.hypot(...leftOver) > 0.25
    );
  });
  expect([motions.length, misses]).toEqual([50, []]);
});

test('the hand, turn and shift are found between grids, in noise and on a background', () => {
  const random = new Random(1);
  const reference = mapOf(moved(CHIRAL, IDENTITY, [5, -4, 2]));
  for (let trial = 0; trial < 8; trial++) {
    const isMirrored = trial % 2 === 1;
    const blobs = moved(
      CHIRAL,
      multiply(randomRotation(random), isMirrored ? MIRROR : IDENTITY),
      randomShift(random, 12),
    );
    const clean = mapOf(blobs, [45, 42, 48], 2.2);
    const noisy = withNoise(clean, 0.03 * peakOf(clean.values), random);
    const found = alignMap({ ...noisy, values: noisy.values.map((value) => 7 * value + 0.3) }, reference);
    expect(found.mirrored).toBe(isMirrored);
    const back = moved(blobs, multiply(found.rotation, isMirrored ? MIRROR : IDENTITY), found.shiftAngstrom);
    expect(correlateMaps(mapOf(back), reference)).toBeGreaterThan(0.995);
  }
});

test('particles without distinct axes, and one that lies across a face, align too', () => {
  const random = new Random(2);
  for (const blobs of [ringOf(5), ROD, CHIRAL]) {
    const turned = density.shiftMap(mapOf(moved(blobs, randomRotation(random))), [48, -30, 0]);
    const found = alignMap(turned, mapOf(blobs));
    expect(found.correlation).toBeGreaterThan(0.999);
    expect(found.mirrored).toBe(false);
  }
});

test('the hand is kept on request, and principal axes suffice for a clean copy', () => {
  const reference = mapOf(CHIRAL);
  const other = mapOf(moved(CHIRAL, multiply(randomRotation(new Random(3)), MIRROR)));
  expect(alignMap(other, reference, { mirror: false })).toMatchObject({
    mirrored: false,
    correlation: expect.toSatisfy((value) => value < 0.98),
  });
  expect(alignMap(other, reference, { method: 'axes' }).correlation).toBeGreaterThan(0.999);
  const upright = density.alignToAxes(mapOf(moved(ROD, randomRotation(new Random(4)), [6, 3, -5])));
  expect(correlateMaps(upright, mapOf(ROD))).toBeGreaterThan(0.999);
});

test('the FSC agrees with NumPy, and real maps align at least as well as in DENSS', (context) => {
  const paths = [1, 2].map((number) => sharedData(context, `saxs/raw/glucose_isomerase_0${number}.mrc`));
  const script = `
import json, sys, mrcfile, numpy as np
F, G = (np.fft.fftn(mrcfile.open(path, permissive=True).data) for path in sys.argv[1:])
k = np.fft.fftfreq(32, 1 / 32)
shell = np.sqrt(sum(axis ** 2 for axis in np.meshgrid(k, k, k))).round().astype(int).ravel()
total = lambda a, b: np.bincount(shell, (a * b.conj()).real.ravel())[:17]
print(json.dumps((total(F, G) / np.sqrt(total(F, F) * total(G, G))).tolist()))`;
  const [a, b] = paths.map((path) => readVolume(readFileSync(path)));
  const { frequency, correlation } = fourierShellCorrelation(a, b);
  expect(largestDifference(correlation, python(context, ['mrcfile'], script, ...paths))).toBeLessThan(1e-4);
  expect(frequency[3]).toBeCloseTo(3 / 303, 7);

  const { alignment } = JSON.parse(readFileSync(sharedData(context, 'saxs/reference/denss_abinitio.json'), 'utf8'));
  const theirs = alignment['raw/glucose_isomerase_02.mrc onto _01.mrc'];
  expect(correlateMaps(a, b)).toBeCloseTo(theirs.correlation_before, 2);
  // DENSS scores a map that two trilinear resamplings have blurred, each by a variance of 1/6 voxel².
  const aligned = alignMap(b, a).map;
  const gain = (at) => Math.exp(-2 * (Math.PI * at * a.pixelAngstrom) ** 2 * (2 / 6));
  const blurred = weightByFsc(aligned, { frequency, correlation: frequency.map(gain) });
  expect(correlateMaps(blurred, a)).toBeGreaterThan(theirs.select_best_enantiomer.score);
});

test('a map against itself is limited by the grid, and other curves are read where they cross', () => {
  const map = mapOf(CHIRAL);
  const itself = resolutionOf(fourierShellCorrelation(map, map));
  expect(itself).toEqual({ resolutionAngstrom: 6, firstCrossingAngstrom: 6, isLimitedByGrid: true });
  const read = (...values) =>
    resolutionOf({
      frequency: Float64Array.from(values.keys(), (shell) => shell / 100),
      correlation: Float64Array.from(values),
    });
  expect(read(1, 0.75, 0.25, 0.75, 0.25)).toEqual({
    resolutionAngstrom: expect.closeTo(100 / 3.5),
    firstCrossingAngstrom: expect.closeTo(100 / 1.5),
    isLimitedByGrid: false,
  });
  expect(read(1, 0.2, 0.1)).toMatchObject({ resolutionAngstrom: null, firstCrossingAngstrom: null });
});

test('noisy copies in both hands average to the particle, without the stranger among them', async () => {
  const random = new Random(5);
  const copy = (blobs, index) =>
    mapOf(moved(blobs, multiply(randomRotation(random), index % 2 ? MIRROR : IDENTITY), randomShift(random, 6)));
  const maps = [ringOf(6), ...Array(9).fill(CHIRAL)].map((blobs, index) =>
    withNoise(copy(blobs, index), 0.004, random),
  );
  const average = await alignAndAverage(maps, { cycles: 2 });
  expect(average.aligned.map(({ isKept }) => isKept)).toEqual([false, ...Array(9).fill(true)]);
  expect(new Set(average.aligned.slice(1).map(({ mirrored }, index) => mirrored === (index % 2 === 0))).size).toBe(1);
  expect(alignMap(average.map, mapOf(CHIRAL)).correlation).toBeGreaterThan(0.99);

  // Noise alone must not pass for resolution, however few the maps.
  const pair = await alignAndAverage(maps.slice(1, 3), { cycles: 1, weighted: false });
  expect(pair.isLimitedByGrid).toBe(false);
  expect(pair.resolutionAngstrom).toBeGreaterThan(10);
  expect(pair.map.values).toEqual(density.averageMaps(pair.aligned.map(({ map }) => map)).values);
});

test('a binary average lies on the first map, and takes a power of two of the maps', async () => {
  const random = new Random(3);
  const copies = [0, 1, 2].map(() => mapOf(moved(CHIRAL, randomRotation(random), randomShift(random, 4))));
  const first = mapOf(CHIRAL);
  const average = await density.binaryAverage([first, ...copies, mapOf(ROD)], { candidates: 12 });
  expect(correlateMaps(average, first)).toBeGreaterThan(0.999);
});

test('the number of candidates is checked, and one is enough for an easy case', () => {
  const turned = mapOf(moved(CHIRAL, randomRotation(new Random(4))));
  expect(alignMap(turned, mapOf(CHIRAL), { candidates: 1 }).correlation).toBeGreaterThan(0.99);
  expect(() => alignMap(turned, mapOf(CHIRAL), { candidates: 0 })).toThrow(/number of candidates/);
});
