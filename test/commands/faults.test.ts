import { readFile } from 'node:fs/promises';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { nodeHost } from '../../hosts/node/host';
import { runCommandLine } from '../../ts/commands/program';
import { breathe } from '../../ts/compute/runtime';
import { demonstrationRun } from '../../ts/sec/simulate';
import { ewaldJson, scratchFolder, sharedData } from '../support/environment';
import { textsOf, writeFolder } from '../support/sec';
import { put, startEwald, tinySearch } from '../support/tiny-search';

/** Runs the command line on a disk that has no room for the files whose paths fit `full`. */
async function onFullDisk(cwd, full, line) {
  const host = nodeHost(new URL('../../dist/', import.meta.url), new AbortController().signal);
  const refuse = () => Promise.reject(Object.assign(new Error('ENOSPC: no space left'), { code: 'ENOSPC' }));
  const files = {
    ...host.files,
    open: async (path, mode) => ({ ...(await host.files.open(path, mode)), ...(full.test(path) && { write: refuse }) }),
  };
  let stderr = '';
  const quiet = { writeOut() {}, writeError: (text) => (stderr += text), terminalColumns: () => undefined };
  return { status: await runCommandLine({ ...host, ...quiet, files, workingFolder: cwd }, line.split(' ')), stderr };
}

test('a full disk stops a search before its work, and a batch at once with its finished searches kept', async () => {
  const { cwd, read } = await tinySearch();
  const quick = 'tiny.par --angle_inc 60 --T_sample 0 --optThr 50 --defocus 6200 5800 30';
  expect(await onFullDisk(cwd, /\/out\//, `search ${quick}`)).toEqual({
    status: 1,
    stderr: expect.stringMatching(/out: cannot be written: the disk is full.\n$/),
  });
  expect(readdirSync(join(cwd, 'out'))).toEqual([]);

  for (const name of 'abc') put(cwd, `sums/${name}.mrc`, read('micrograph.mrc'));
  const batch = `batch ${quick} --micrographs sums`;
  const { status, stderr } = await onFullDisk(cwd, /\/model\/[bc]\//, batch);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/model\/b: cannot be written: the disk is full.\n$/)]);
  expect(existsSync(join(cwd, 'out/model/c'))).toBe(false);
  expect(await onFullDisk(cwd, /^$/, batch)).toEqual({
    status: 0,
    stderr: expect.stringContaining('1 finished already'),
  });
});

test('Ctrl-C that comes too late to stop a command still gives status 130, and its result', async (context) => {
  const interruption = new AbortController();
  const said = [];
  const host = {
    ...nodeHost(new URL('../../dist/', import.meta.url), interruption.signal),
    writeOut: (text) => interruption.abort(said.push(text)),
    writeError: (text) => said.push(text),
  };
  expect(await runCommandLine(host, ['saxs', 'guinier', sharedData(context, 'saxs/denss/6lyz.dat')])).toBe(130);
  expect(said.join('')).toMatch(/Rg.*Interrupted, but the work was done/s);
});

test('a signal that comes during long work is seen at the next breath', async () => {
  const interruption = new AbortController();
  process.once('SIGUSR2', () => interruption.abort(new Error('seen')));
  // Work that follows a read starts just after Node has looked for signals.
  await readFile(new URL(import.meta.url));
  process.kill(process.pid, 'SIGUSR2');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
  await expect(breathe(interruption.signal)).rejects.toThrow('seen');
});

/** Runs the command line with a worker that dies when it is given task number `task`. */
function withDeadWorker(cwd, task, args) {
  const dying = `const { prototype } = require('node:worker_threads').Worker;
    const post = prototype.postMessage;
    let count = 0;
    prototype.postMessage = function (message) {
      if (++count === ${task}) this.terminate();
      else post.call(this, message);
    };`;
  put(cwd, 'dying.cjs', dying);
  return startEwald(args, { cwd }, ['--require', './dying.cjs']).ended;
}

test('a worker that dies in the first hops leaves the decomposition to go on from', async () => {
  const cwd = scratchFolder();
  const frames = writeFolder(textsOf(demonstrationRun()));
  expect(await withDeadWorker(cwd, 1, ['sec', frames, '--rigorous', '--out', 'out'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/--from out\/analysis.json.\nError: A worker thread died.*\n$/),
  });
  expect((await ewaldJson(['sec', frames, '--from', 'out/analysis.json'], { cwd })).components).toHaveLength(2);
});

test('a worker that dies while maps are averaged leaves the maps', async (context) => {
  const cwd = scratchFolder();
  const profile = sharedData(context, 'saxs/denss/6lyz.out');
  const args = ['saxs', 'all', profile, ...'--mode fast --steps 20 --nmaps 2 --out out'.split(' ')];
  expect(await withDeadWorker(cwd, 3, args)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/finished maps are kept.*\nError: A worker thread died.*\n$/),
  });
  expect(readdirSync(join(cwd, 'out'))).toEqual(expect.arrayContaining(['6lyz_0.json', '6lyz_1.json']));
});
