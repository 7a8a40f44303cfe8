import { expect, test } from 'vitest';
import { namesInComplaint } from '../../hosts/node/gpu';
import { openCorrelator } from '../../ts/compute/choose';
import { knownAnswerError } from '../../ts/compute/known-answer';
import { runtimeOf } from '../../ts/compute/runtime';
import { openCpuCorrelator } from '../../ts/compute/wasm/correlator';
import { chooseAdapters } from '../../ts/compute/webgpu/adapters';
import { InputError } from '../../ts/errors';
import { randomProblem } from '../support/correlator-contract';
import { gpuOptions } from '../support/gpu';
import { openReferenceCorrelator } from '../support/reference-correlator';

const named = (device, isFallbackAdapter = false) => ({
  info: { device, vendor: '', architecture: '', description: '', isFallbackAdapter },
  limits: {},
  requestDevice: () => Promise.reject(new Error('out of memory')),
});
const BOARD = named('Board A');
const SECOND = named('Board B');
const offering = (...adapters) => ({ ...runtimeOf({}), findAdapters: async (limit) => adapters.slice(0, limit) });
const { setup } = randomProblem({ width: 24, height: 20, box: 8 });

async function choice(options) {
  const notices = [];
  const correlator = await openCorrelator(setup, {
    threads: 1,
    ...options,
    onNotice: (notice) => notices.push(notice),
  });
  correlator.close();
  return { ...correlator, said: notices.map(({ level, text }) => `${level}: ${text}`).join('\n') };
}

test.for([
  ['auto takes hardware', 'auto', 1, [BOARD, SECOND], [BOARD]],
  ['auto takes several boards, but no software', 'auto', 4, [BOARD, SECOND, named('llvmpipe')], [BOARD, SECOND]],
  ['auto leaves an adapter that is marked as software', 'auto', 1, [named('Any', true)], []],
  ['auto leaves one that only its name gives away', 'auto', 1, [named('Microsoft Basic Render Driver')], []],
  ['gpu prefers hardware to software', 'gpu', 2, [BOARD, named('SwiftShader')], [BOARD]],
  ['cpu takes none', 'cpu', 1, [BOARD], []],
])('%s', async ([, backend, boards, offered, taken]) => {
  expect((await chooseAdapters({ backend, boards, runtime: offering(...offered) })).adapters).toEqual(taken);
});

test('the CPU is taken with a reason', async () => {
  const missing = { ...runtimeOf({}), findAdapters: () => Promise.reject(new Error('the package is missing')) };
  expect((await choice({ runtime: missing })).said).toMatch(
    /^info: .* CPU \(1 thread\), because the package is missing/,
  );
  expect((await choice({ runtime: offering(named('llvmpipe')) })).said).toMatch(/because .*llvmpipe, is software/);
  const failed = await choice({ runtime: offering(BOARD) });
  expect(failed.backend).toBe('cpu');
  expect(failed.said).toMatch(/warning: .* CPU .*because the GPU failed: .*out of memory/);
});

test('a GPU that is demanded and missing, or a wrong option, is bad input', async () => {
  await expect(choice({ backend: 'gpu', runtime: offering() })).rejects.toThrow(/asked for, but WebGPU found no GPU/);
  await expect(choice({ backend: 'cuda' })).rejects.toThrow(InputError);
  await expect(choice({ boards: 0 })).rejects.toThrow(InputError);
});

test('auto runs on the boards that there are, and says so', async (context) => {
  const { runtime } = await gpuOptions(context, { info: BOARD.info, boards: 2 });
  const { backend, workers, said } = await choice({ runtime, boards: 4 });
  expect([backend, workers]).toEqual(['gpu', 2]);
  expect(said).toMatch(/2 GPUs \(Board A; Board A\), because a GPU was found.*\n.*4 boards were allowed/);
});

test("Dawn's list of adapters gives each board that can be selected once", () => {
  const lines = ['RTX A5000', 'RTX A5000', 'Arc A770', 'RTX A500'].map(
    (name) => ` * backend: 'vulkan', name: '${name}'`,
  );
  expect(namesInComplaint(`no suitable backends found\nAvailable adapters:\n${lines.join('\n')}`)).toEqual([
    'RTX A5000',
    'Arc A770',
  ]);
});

test('the known answer is that of plain sums, and exposes a back end that is slightly wrong', async () => {
  expect(await knownAnswerError(async (given) => openReferenceCorrelator(given))).toBeLessThan(1e-4);
  const faults = [
    ({ hits }) => hits.pop(),
    ({ hits }) => hits.push(hits[0]),
    ({ hits }) => (hits[0].value *= 1.001),
    ({ hits }) => (hits[0].value = NaN),
  ];
  for (const fault of faults) {
    const error = await knownAnswerError(async (given) => {
      const correlator = await openCpuCorrelator(given, { threads: 1 });
      const correlate = (rotations) => correlator.correlate(rotations).then((result) => (fault(result), result));
      return { ...correlator, correlate };
    });
    expect(error < 1e-3).toBe(false);
  }
});
