import { expect, test } from 'vitest';
import { BackendLost } from '../../../ts/compute/backend-lost';
import { chooseAdapters } from '../../../ts/compute/webgpu/adapters';
import { compileComplexFft } from '../../../ts/compute/webgpu/fft/complex-fft';
import { generateTransform } from '../../../ts/compute/webgpu/fft/generate';
import { planLine } from '../../../ts/compute/webgpu/fft/plan';
import { Gpu } from '../../../ts/compute/webgpu/gpu';
import { Random } from '../../../ts/math/random';
import { gpuOptions } from '../../support/gpu';

function plainSum(values, [nx, ny, nz], sign, bin) {
  const coordinates = (index) => [index % nx, Math.floor(index / nx) % ny, Math.floor(index / (nx * ny))];
  const [kx, ky, kz] = coordinates(bin);
  let real = 0;
  let imaginary = 0;
  for (let index = 0; index < nx * ny * nz; index++) {
    const [x, y, z] = coordinates(index);
    const angle = sign * 2 * Math.PI * ((kx * x) / nx + (ky * y) / ny + (kz * z) / nz);
    real += values[2 * index] * Math.cos(angle) - values[2 * index + 1] * Math.sin(angle);
    imaginary += values[2 * index] * Math.sin(angle) + values[2 * index + 1] * Math.cos(angle);
  }
  return [real, imaginary];
}

test.for([
  [[2, 3, 5], -1],
  [[7, 11, 13], 1],
  [[32, 18, 9], -1],
  [[1, 196, 3], 1],
  [[1372, 3, 1], -1],
  [[2268, 1, 1], 1],
  [[2500, 1, 1], -1],
])('the GPU transform of size %j and sign %i matches plain sums', async ([size, sign], context) => {
  const gpu = await Gpu.open((await chooseAdapters(await gpuOptions(context))).adapters[0]);
  context.onTestFinished(() => gpu.close());
  const random = new Random(1);
  const count = size[0] * size[1] * size[2];
  const values = new Float32Array(2 * count).map(() => random.normal());
  const transform = await compileComplexFft(gpu, size, sign);
  const bytes = await gpu.checked(() => {
    const data = gpu.upload(values);
    gpu.submit(transform(data));
    return gpu.read(data);
  });
  const found = new Float32Array(bytes);
  for (const bin of [0, count - 1, ...Array.from({ length: 100 }, () => Math.floor(random.between(0, count)))]) {
    const [real, imaginary] = plainSum(values, size, sign, bin);
    expect(Math.hypot(found[2 * bin] - real, found[2 * bin + 1] - imaginary)).toBeLessThan(2e-6 * Math.sqrt(count));
  }
});

test('every length that a search can use up to 3200 is planned within the default limits', () => {
  const isSmooth = (n) => n === 1 || [2, 3, 5, 7].some((prime) => n % prime === 0 && isSmooth(n / prime));
  for (const length of Array.from({ length: 800 }, (_, index) => 4 * index + 4).filter(isSmooth)) {
    const plan = planLine(length, 16384);
    const { radices, threadsPerLine, linesPerWorkgroup, floatsPerRound, paddedLength } = plan;
    // WGSL promises a function no more than 8 KiB of variables.
    const variables = generateTransform({ plan, sign: 1, twice: true }).code.matchAll(/var \w+ = array<vec4f, (\d+)>/g);
    expect([...variables].reduce((bytes, [, count]) => bytes + 16 * count, 0)).toSatisfy(
      (bytes) => bytes > 0 && bytes <= 8192,
    );
    expect(radices.reduce((product, radix) => product * radix)).toBe(length);
    expect(threadsPerLine * linesPerWorkgroup).toBeLessThanOrEqual(256);
    expect(4 * floatsPerRound * paddedLength * linesPerWorkgroup).toBeLessThanOrEqual(16384);
    // Neighbouring lines are interleaved, 16 bytes each. Every tile of a search is at most 2048 long.
    if (length <= 1792) expect(16 * linesPerWorkgroup).toBeGreaterThanOrEqual(32);
    if (length <= 2048) expect(16 * planLine(length, 32768).linesPerWorkgroup).toBeGreaterThanOrEqual(32);
  }
});

test('a line that cannot be done is refused, and more memory is used when offered', () => {
  expect(() => planLine(17 * 4, 16384)).toThrow(BackendLost);
  expect(() => planLine(5760, 16384)).toThrow(/5760 points does not fit/);
  expect(planLine(5760, 32768).floatsPerRound).toBe(1);
  expect(planLine(2560, 49152).floatsPerRound).toBe(4);
});
