import { expect, test, vi } from 'vitest';
import { BackendLost } from '../../../ts/compute/backend-lost';
import { batchSizeFor } from '../../../ts/compute/webgpu/search/batch-size';
import { joinBoards, openBoards } from '../../../ts/compute/webgpu/search/boards';
import { openGpuCorrelator } from '../../../ts/compute/webgpu/search/correlator';
import {
  describeCorrelator,
  expectReferenceResults,
  largestDifference,
  randomProblem,
  sortedHits,
} from '../../support/correlator-contract';
import { openReferenceCorrelator } from '../../support/reference-correlator';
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

// With the checks against the CPU, which must find no fault in any of these cases.
describeCorrelator('WebGPU', async (setup, context) => openBoards([await limitedAdapter(context)], setup));

test.for([
  ['whole spectra of the templates', { ...SMALL, threshold: 2 }, [128, 7], {}],
  [
    'more layers than a binding holds',
    { ...SMALL, windows: Array(9).fill(SMALL.windows).flat() },
    [9],
    { bytes: 30_000 },
  ],
  ['more hits than the list holds', { ...SMALL, threshold: 0.5, sd: 3 }, [128, 50], { bytes: 60_000 }],
  ['a tile too large for whole spectra', { width: 1120, height: 480, box: 8, windows: [[5, 460, 300, 20]] }, [2], {}],
])('a screen with %s loses no hit, and has no sums', async ([, shape, counts, { bytes }], context) => {
  const { setup, layers, block } = randomProblem(shape);
  const sumsInShaders = [];
  function onDevice(device) {
    if (bytes) bindingLimit(bytes)(device);
    const createShaderModule = device.createShaderModule.bind(device);
    device.createShaderModule = (module) => (
      sumsInShaders.push(module.code.match(/blockSums|totals/g)),
      createShaderModule(module)
    );
  }
  const correlator = await openBoards([await limitedAdapter(context, { onDevice })], { ...setup, hitsOnly: true });
  context.onTestFinished(() => correlator.close());
  const tolerance = 2e-4 * (shape.sd ?? 1);
  const reference = openReferenceCorrelator({ ...setup, threshold: setup.threshold - tolerance });
  await Promise.all([correlator.load(layers), reference.load(layers)]);
  const keyOf = ({ rotation, layer, position }) => `${rotation} ${layer} ${position}`;
  await Promise.all(
    counts.map(block).map(async (rotations) => {
      const [found, expected] = await Promise.all([correlator.correlate(rotations), reference.correlate(rotations)]);
      const values = new Map(found.hits.map((hit) => [keyOf(hit), hit.value]));
      const isRight = (hit) => Math.abs((values.get(keyOf(hit)) ?? setup.threshold) - hit.value) <= tolerance;
      expect(expected.hits.length).toBeGreaterThan(20);
      expect(expected.hits.filter((hit) => !isRight(hit)).slice(0, 3)).toEqual([]);
      expect(expected.hits.filter((hit) => values.has(keyOf(hit)))).toHaveLength(found.hits.length);
      expect(largestDifference(found.norms.map(Math.log), expected.norms.map(Math.log))).toBeLessThan(2e-5);
    }),
  );
  expect(await correlator.takeSums()).toEqual([]);
  expect(sumsInShaders.filter(Boolean)).toEqual([]);
});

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

test('a buffer that the device fails to make, or a quad with more hits than any binding holds, end in BackendLost', async (context) => {
  const { setup, layers, block } = randomProblem({ ...SMALL, threshold: -100 });
  let isFull = false;
  function onDevice(device) {
    bindingLimit(50_000)(device);
    const createBuffer = device.createBuffer.bind(device);
    device.createBuffer = (descriptor) => createBuffer(isFull ? { ...descriptor, size: 2 ** 40 } : descriptor);
  }
  const correlator = await opened(context, setup, { onDevice });
  await correlator.load(layers);
  await expect(correlator.correlate(block(128))).rejects.toThrow(/more hits than/);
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
        const board = { concurrency: 3 };
        const oneBlock = () =>
          new Promise((done) => setTimeout(done, blockMs)).then(() => (board.blockSeconds = blockMs / 1000));
        board.correlate = () => (queue = queue.then(oneBlock));
        return board;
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
