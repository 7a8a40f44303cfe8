import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RealFft } from '../../ts/compute/wasm/fft';
import { addGaussians } from '../../ts/compute/wasm/gridding';
import { withScratch } from '../../ts/compute/wasm/heap';
import { LineFft } from '../../ts/compute/wasm/line-fft';
import { fourierResample } from '../../ts/compute/wasm/resample';
import { emptyGrid } from '../../ts/math/grid';
import { Random } from '../../ts/math/random';

const voxelOf = (index, [nx, ny]) => [index % nx, Math.floor(index / nx) % ny, Math.floor(index / nx / ny)];
const largestError = (a, b) => a.reduce((worst, value, index) => Math.max(worst, Math.abs(value - b[index])), 0);

function naiveDft(data, size, sign) {
  const result = new Float64Array(data.length);
  const voxels = Array.from({ length: data.length / 2 }, (_, index) => voxelOf(index, size));
  voxels.forEach((k, bin) =>
    voxels.forEach((r, index) => {
      const angle = sign * 2 * Math.PI * ((k[0] * r[0]) / size[0] + (k[1] * r[1]) / size[1] + (k[2] * r[2]) / size[2]);
      result[2 * bin] += data[2 * index] * Math.cos(angle) - data[2 * index + 1] * Math.sin(angle);
      result[2 * bin + 1] += data[2 * index] * Math.sin(angle) + data[2 * index + 1] * Math.cos(angle);
    }),
  );
  return result;
}

function expectAgreesWithDft(size) {
  const count = size[0] * size[1] * size[2];
  const random = new Random(count);
  const tolerance = 1e-5 * Math.sqrt(count);
  withScratch((heap) => {
    const input = Float32Array.from({ length: 2 * count }, () => random.normal());
    for (const [direction, sign] of Object.entries({ forward: -1, inverse: 1 })) {
      const data = heap.array(Float32Array, input);
      [1, size[0], size[0] * size[1]].forEach((stride, axis) =>
        new LineFft(heap, size[axis]).complex(data, stride, direction),
      );
      expect(largestError(data, naiveDft(input, size, sign)), `${direction} ${size}`).toBeLessThan(tolerance);
    }

    const fft = new RealFft(heap, size);
    const original = input.filter((_, index) => index % 2 === 0);
    const real = heap.array(Float32Array, original);
    const spectrum = heap.array(Float32Array, fft.spectrumLength);
    fft.forward(real, spectrum);
    const realParts = input.map((value, index) => (index % 2 ? 0 : value));
    const half = naiveDft(realParts, size, -1).filter((_, index) => (index >> 1) % size[0] < fft.rowBins);
    expect(largestError(spectrum, half), `real ${size}`).toBeLessThan(tolerance);
    fft.inverse(spectrum, real.fill(0));
    const restored = real.map((value) => value / count);
    expect(largestError(restored, original)).toBeLessThan(1e-5);
  });
}

test('every short length, and long ones of each kind, agree with a naive DFT', () => {
  const lengths = [...Array.from({ length: 100 }, (_, index) => index + 1), 225, 256, 343, 360, 594, 600, 729, 1009];
  for (const length of lengths) expectAgreesWithDft([length, 1, 1]);
});

test('arrays of any shape agree with a naive DFT', () => {
  const edge = (max) => fc.integer({ min: 1, max });
  fc.assert(fc.property(fc.tuple(edge(14), edge(13), edge(5)), expectAgreesWithDft), { numRuns: 40 });
});

test.for([
  [11, 8, 5],
  [30, 13, 6],
])('resampling to %i × %i × %i keeps a band-limited wave', (size) => {
  const wave = (size) => {
    const grid = emptyGrid(size, 60 / size[0]);
    grid.values.forEach((_, index) => {
      const [x, y, z] = voxelOf(index, size);
      grid.values[index] = 2 + Math.sin(2 * Math.PI * ((3 * x) / size[0] - (2 * y) / size[1] + z / size[2]) + 1);
    });
    return grid;
  };
  const resampled = fourierResample(wave([20, 13, 4]), size);
  expect(largestError(resampled.values, wave(size).values)).toBeLessThan(1e-5);
  expect(resampled.pixelAngstrom).toBeCloseTo(60 / size[0]);
});

test.for([false, true])('gridded Gaussians match their formula (periodic: %s)', (periodic) => {
  const coordinate = fc.double({ min: -3, max: 18, noNaN: true });
  const matches = (centre, b) => {
    const grid = emptyGrid([15, 16, 17], 1.1);
    addGaussians(grid, { positionsAngstrom: centre, termsPerAtom: 1, weights: [3], bFactors: [b] }, { periodic });
    const height = 3 * ((4 * Math.PI) / b) ** 1.5;
    const expected = grid.values.map((_, index) =>
      voxelOf(index, grid.size).reduce((product, voxel, axis) => {
        const images = (periodic ? [-1, 0, 1] : [0]).map(
          (image) => 1.1 * (voxel + image * grid.size[axis]) - centre[axis],
        );
        return product * images.reduce((sum, r) => sum + Math.exp((-4 * Math.PI ** 2 * r * r) / b), 0);
      }, height),
    );
    expect(largestError(grid.values, expected)).toBeLessThan(1e-4 * height);
  };
  fc.assert(fc.property(fc.tuple(coordinate, coordinate, coordinate), fc.integer({ min: 20, max: 200 }), matches), {
    numRuns: 20,
  });
});
