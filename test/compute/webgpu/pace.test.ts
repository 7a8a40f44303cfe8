import { expect, test, vi } from 'vitest';
import { Pace } from '../../../ts/compute/webgpu/search/pace';

const MIB = 2 ** 20;

test.for([
  ['a cache of 72 MiB', (bytes) => (bytes <= 72 * MIB ? 3000 : 1000) * (bytes < 32 * MIB ? 0.9 : 1), 48, 3000],
  ['a cache of 6 MiB', (bytes) => (bytes <= 6 * MIB ? 1500 : 1000), 4, 1500],
  ['costly dispatches', (bytes) => (1000 * bytes) / (256 * MIB), 256, 1000],
])('a device with %s settles on its best buffer between the passes', ([, rateWith, mebibytes, rate], context) => {
  vi.useFakeTimers();
  context.onTestFinished(() => vi.useRealTimers());
  const pace = new Pace(MIB);
  pace.start();
  for (let step = 0; step < 100; step++) {
    vi.advanceTimersByTime(100);
    pace.finish(rateWith(pace.workBytes) / 10, pace.workBytes);
  }
  expect(pace.workBytes).toBe(mebibytes * MIB);
  expect(pace.pairsPerSecond).toBeCloseTo(rate);
});
