import { expect, test, vi } from 'vitest';
import { BackendLost } from '../../../ts/compute/backend-lost';
import { batchSizeFor, pairsInTime } from '../../../ts/compute/webgpu/search/batch-size';
import { joinBoards, openBoards } from '../../../ts/compute/webgpu/search/boards';
import { openGpuCorrelator } from '../../../ts/compute/webgpu/search/correlator';
import {
  describeCorrelator,
  expectReferenceResults,
  largestDifference,
  randomProblem,
  sortedHits,
} from '../../support/correlator-contract';
import { limitedAdapter } from '../../support/gpu';

// prettier-ignore
const SMALL = { width: 24, height: 20, box: 8, windows: [[0, 0, 24, 20], [3, 5, 11, 9], [1, 2, 20, 17]] };

async function opened(context, setup, { submissionSeconds, ...adapterOptions } = {}) {
  const correlator = await openGpuCorrelator(await limitedAdapter(context, adapterOptions), setup, submissionSeconds);
  context.onTestFinished(() => correlator.close());
  return correlator;
}

/** Makes the device claim a smaller binding than it has, and fails the test if a larger one is made. */
const bindingLimit = (bytes) => (device) => {
  const limits = { maxStorageBufferBindingSize: bytes };
  for (const name in device.limits) limits[name] ??= device.limits[name];
  Object.defineProperty(device, 'limits', { value: limits });
  const createBindGroup = device.createBindGroup.bind(device);
  device.createBindGroup = (descriptor) => {
    for (const { resource } of descriptor.entries) expect(resource.buffer.size).toBeLessThanOrEqual(bytes);
    return createBindGroup(descriptor);
  };
};

describeCorrelator('WebGPU', async (setup, context) => openGpuCorrelator(await limitedAdapter(context), setup));

test('a volume larger than a binding is cut into slabs with no seam', async (context) => {
  const problem = randomProblem({ ...SMALL, edge: 40 });
  expect(problem.setup.volume.values.byteLength).toBeGreaterThan(8 * 40_000);
  const correlator = await opened(context, problem.setup, { onDevice: bindingLimit(40_000) });
  await expectReferenceResults(correlator, problem, [problem.block(30)]);
});

test('the size of a batch, the number of boards and a full hit list change no bit', async (context) => {
  const { setup, layers, block } = randomProblem({ ...SMALL, threshold: 1 });
  const blocks = [70, 128, 5].map(block);
  const boards = await openBoards([await limitedAdapter(context), await limitedAdapter(context)], setup);
  context.onTestFinished(() => boards.close());
  const outcomes = [];
  for (const correlator of [
    await opened(context, setup, { submissionSeconds: 0 }),
    await opened(context, setup, { submissionSeconds: Infinity }),
    boards,
  ]) {
    await correlator.load(layers);
    const results = await Promise.all(blocks.map((rotations) => correlator.correlate(rotations)));
    const found = JSON.stringify(results.map(({ hits, norms }) => [sortedHits(hits), [...norms]]));
    outcomes.push({ found, sums: await correlator.takeSums(), hitCount: results[1].hits.length });
  }
  expect(boards.workers).toBe(2);
  expect(outcomes[0].hitCount).toBeGreaterThan(10_000);
  for (const { found, sums } of outcomes.slice(1)) {
    expect(found === outcomes[0].found).toBe(true);
    sums.forEach((values, layer) => expect(largestDifference(values, outcomes[0].sums[layer])).toBe(0));
  }
});

test('a lost device is an error for all that follows, never a result of zeros', async (context) => {
  const { setup, layers, block } = randomProblem(SMALL);
  let device;
  const correlator = await opened(context, setup, { onDevice: (made) => (device = made) });
  await correlator.load(layers);
  const underWay = correlator.correlate(block(128));
  device.destroy();
  await expect(underWay).rejects.toThrow(BackendLost);
  await expect(correlator.correlate(block(4))).rejects.toThrow(BackendLost);
  await expect(correlator.takeSums()).rejects.toThrow(BackendLost);
  await expect(correlator.load(layers)).rejects.toThrow(BackendLost);
});

test('a buffer that the device fails to make, or hits beyond any binding, end in BackendLost', async (context) => {
  const { setup, layers, block } = randomProblem({ ...SMALL, threshold: -100 });
  let isFull = false;
  function onDevice(device) {
    bindingLimit(100_000)(device);
    const createBuffer = device.createBuffer.bind(device);
    device.createBuffer = (descriptor) => createBuffer(isFull ? { ...descriptor, size: 2 ** 40 } : descriptor);
  }
  const correlator = await opened(context, setup, { onDevice });
  await correlator.load(layers);
  await expect(correlator.correlate(block(128))).rejects.toThrow(/needs a buffer of/);
  isFull = true;
  await expect(correlator.load(layers)).rejects.toThrow(BackendLost);
});

test('a batch holds no more than it may, and favours quads until the sums are cheap', () => {
  for (let pairs = 1; pairs < 300; pairs++) {
    for (const layerCount of [1, 5, 13, 200]) {
      const { quads, layers } = batchSizeFor(pairs, layerCount);
      expect(32 % quads).toBe(0);
      expect(layers >= 1 && layers <= layerCount && quads * layers <= pairs).toBe(true);
      expect(2 * quads).toBeGreaterThan(Math.min(pairs, 8));
    }
  }
});

test.for([
  ['a fast board', 0.25, 0, 200],
  ['the same board in a host that looks for results every 100 ms', 0.25, 100, 200],
  ['a slow board', 20, 1, 2],
  ['software', 900, 1, 1],
])('the timing sizes a submission for %s', async ([, quadMs, waitMs, pairs], { onTestFinished }) => {
  let nowMs = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  onTestFinished(() => clock.mockRestore());
  expect(await pairsInTime(0.0501, 8, async (quads) => (nowMs += waitMs + quads * quadMs))).toBe(pairs);
});

test.for([
  [[10, 10], 0.55],
  [[10, 20], 0.75],
  [[10, 200], 1.05],
  [[200, 10], 1.05],
])(
  'boards that take %j ms a block need at most %d of the time of the fastest alone',
  async ([times, share], context) => {
    vi.useFakeTimers();
    context.onTestFinished(() => vi.useRealTimers());
    const joined = joinBoards(
      times.map((blockMs) => {
        let queue = Promise.resolve();
        const correlate = () => (queue = queue.then(() => new Promise((done) => setTimeout(done, blockMs))));
        return { concurrency: 3, correlate };
      }),
    );
    const startMs = performance.now();
    const blocks = 2000;
    const underWay = [];
    async function takeInOrder() {
      for (let block = 0; block < blocks; block++) {
        if (underWay.push(joined.correlate()) === joined.concurrency) await underWay.shift();
      }
    }
    await Promise.all([takeInOrder(), vi.runAllTimersAsync()]);
    expect(performance.now() - startMs).toBeLessThan(share * blocks * Math.min(...times));
  },
);
