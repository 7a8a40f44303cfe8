import { symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { nodeHost } from '../../hosts/node/host';
import { runCommandLine } from '../../ts/commands/program';
import { DENO, DENO_FLAGS } from '../support/deno';
import { runDocs, shellBlocks } from '../support/docs';
import { ewald, ROOT, scratchFolder } from '../support/environment';
import { DENO_ENVIRONMENT, gpuOptions } from '../support/gpu';

async function runWith(runtime, args) {
  const output = { stdout: '', stderr: '' };
  const host = {
    ...nodeHost(new URL('../../dist/', import.meta.url), new AbortController().signal),
    writeOut: (text) => (output.stdout += text),
    writeError: (text) => (output.stderr += text),
  };
  Object.assign(host.runtime, runtime);
  const status = await runCommandLine(host, args);
  return { status, ...output };
}

test('the commands of docs/gpu.md check and time both back ends', async (context) => {
  await gpuOptions(context);
  const [{ stdout }] = (await runDocs('docs/gpu.md')).blocks;
  expect(stdout).toMatch(/^CPU: .*\n {2}known answer: right.*\nGPU: .*\n {2}limits: .*\n {2}known answer: right/m);
  expect(stdout).toMatch(/^CPU: .*\n {2}[\d,.]+ correlations\/s.*\nGPU: .*\n {2}[\d,.]+ correlations\/s/m);
});

test('the command of docs/deno.md runs, with the flags that the tests use', async () => {
  const folder = scratchFolder();
  symlinkSync(join(ROOT, 'dist'), join(folder, 'dist'));
  const env = {
    VK_ICD_FILENAMES: DENO_ENVIRONMENT.VK_ICD_FILENAMES,
    PATH: dirname(DENO) + delimiter + process.env.PATH,
  };
  const [{ stdout }] = (await runDocs('docs/deno.md', { folder, env })).blocks;
  expect(stdout).toMatch(/on Deno .*\nCPU: .*\n {2}known answer: right.*\nGPU: .*\n.*\n {2}known answer: right/);
  expect(shellBlocks('docs/deno.md')[0]).toContain(DENO_FLAGS.join(' '));
});

test('doctor fails a GPU that computes wrongly', async (context) => {
  function onDevice(device) {
    const create = device.createShaderModule.bind(device);
    device.createShaderModule = ({ code }) => create({ code: code.replace('1.0 / norm', '1.001 / norm') });
  }
  const { status, stdout, stderr } = await runWith((await gpuOptions(context, { onDevice })).runtime, [
    'doctor',
    '--json',
  ]);
  expect(JSON.parse(stdout).backends.map(({ passed }) => passed)).toEqual([true, false]);
  expect(stderr).toMatch(/did not give the known answer/);
  expect(status).toBe(1);
});

test('doctor fails a board that is wrong only at the sizes of a search', async (context) => {
  function onDevice(device) {
    const create = device.createShaderModule.bind(device);
    const spoil = (code) => (/const WIDTH = \d{4}u/.test(code) ? code.replace('1.0 / norm', '1.001 / norm') : code);
    device.createShaderModule = ({ code }) => create({ code: spoil(code) });
  }
  const info = { device: 'Board', vendor: '', architecture: '', description: '' };
  const { status, stdout } = await runWith((await gpuOptions(context, { onDevice, info })).runtime, ['doctor']);
  expect(stdout).toMatch(/GPU: Board\n.*\n {2}known answer: right.*\n.*sizes: FAILED \(at 1120 × 1120 pixels it gave/);
  expect(status).toBe(1);
});

test('without a GPU, doctor says why, and bench refuses to time one', async () => {
  const runtime = { findAdapters: () => Promise.reject(new Error('the package is missing')) };
  const doctor = await runWith(runtime, ['doctor']);
  expect(doctor).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('GPU: none, because the package is missing'),
  });
  expect((await runWith(runtime, ['bench', '--backend', 'gpu'])).status).toBe(2);
  expect((await runWith(runtime, ['bench', '--size', '64', '--box', '128'])).status).toBe(2);
});

test('a board that EWALD_GPU names in vain is met with the names that there are', async (context) => {
  await gpuOptions(context);
  const { status, stderr } = await ewald(['bench', '--backend', 'gpu'], {
    env: { ...process.env, EWALD_GPU: 'Voodoo' },
  });
  expect(stderr).toMatch(/EWALD_GPU, "Voodoo", is in none of these names: \w+/);
  expect(status).toBe(2);
});
