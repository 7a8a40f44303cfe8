import { cpSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, test } from 'vitest';
import { Random } from '../../../ts/math/random';
import { CLI, ewald, ewaldJson, run } from '../../support/environment';
import { put, startEwald, TINY_PARAMETERS, tinySearch } from '../../support/tiny-search';

const COMPARED = [
  'list_final.txt',
  'search_listAboveThreshold.dat',
  'search_mean.mrc',
  'search_SD.mrc',
  'search_SDs.dat',
  'particles.par',
];
let tiny;

const search = (folder, ...more) => ['search', 'tiny.par', '--backend', 'cpu', '--outputDir', folder, ...more];
const stepwise = (folder, ...more) => search(folder, '--checkpoint-seconds', '0', ...more);

function expectPlain(folder) {
  for (const name of COMPARED)
    expect(tiny.read(`${folder}/${name}`).equals(tiny.read(`plain/${name}`)), name).toBe(true);
  expect(readdirSync(join(tiny.cwd, folder)).sort()).toEqual(readdirSync(join(tiny.cwd, 'plain')).sort());
}

function stateOf(folder) {
  const path = `${folder}/checkpoint/shard-1-of-1/state.json`;
  return existsSync(join(tiny.cwd, path)) ? JSON.parse(tiny.read(path)) : { nextUnit: 0 };
}

async function waitFor({ child }, isReady) {
  while (child.exitCode === null && !isReady()) await sleep(2);
}

/** Starts a search, and returns once it has committed some work. */
async function underWay(folder, ...more) {
  const before = stateOf(folder).nextUnit;
  const started = startEwald(stepwise(folder, ...more), tiny);
  await waitFor(started, () => stateOf(folder).nextUnit > before);
  return started;
}

beforeAll(async () => {
  tiny = await tinySearch();
  put(tiny.cwd, 'tiny.par', `${TINY_PARAMETERS.replace('angle_inc 15', 'angle_inc 10')}arbThr 4\n`);
  await ewaldJson(search('plain'), tiny);
  expect(tiny.read('plain/list_final.txt').length).toBeGreaterThan(100);
  expect(tiny.read('plain/search_listAboveThreshold.dat').length).toBeGreaterThan(24_000);
});

test('a search that is killed at random moments gives the bytes of a plain one', async () => {
  const random = new Random(5);
  const reached = [];
  for (const [index, signal] of ['SIGKILL', 'SIGINT', 'SIGKILL', 'SIGTERM', 'SIGKILL'].entries()) {
    const { child, ended } = await underWay('killed', '--threads', `${1 + (index % 3)}`);
    await sleep(random.between(0, 15));
    child.kill(signal);
    expect(await ended).toMatchObject(signal === 'SIGKILL' ? { signal } : { status: 130 });
    reached.push(stateOf('killed').nextUnit);
  }
  expect(new Set([0, ...reached, stateOf('killed').endUnit]).size).toBe(7);

  const last = startEwald(search('killed'), tiny);
  await waitFor(last, () => existsSync(join(tiny.cwd, 'killed/list_final.txt')));
  last.child.kill('SIGKILL');
  expect((await last.ended).stderr).toMatch(/Carrying on from the checkpoint/);
  await ewaldJson(search('killed'), tiny);
  // The kill may have come between the last result and the removal of the checkpoint.
  rmSync(join(tiny.cwd, 'killed/checkpoint'), { recursive: true, force: true });
  expectPlain('killed');
});

test('a checkpoint is refused to a second process, to other settings and to other pixels', async () => {
  const first = await underWay('held');
  first.child.kill('SIGSTOP');
  const other = await ewald(search('held', '--T_sample', '0'), tiny);
  expect(other).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/another search \(it differs in T_sample\)/),
  });
  put(tiny.cwd, 'changed.mrc', tiny.read('micrograph.mrc').fill(0, 2000, 2004));
  expect((await ewald(search('held', '--imageFile', 'changed.mrc'), tiny)).stderr).toMatch(/content differs/);
  expect((await ewald(search('held', '--shard', '1/2'), tiny)).stderr).toMatch(/run without shards/);

  const second = startEwald(search('held'), tiny);
  let isWaiting = false;
  second.child.stderr.on('data', (text) => (isWaiting ||= text.includes('Checking that process')));
  await waitFor(second, () => isWaiting);
  // The holder runs only now and then, so that it cannot finish before the second has seen it live.
  while (second.child.exitCode === null) {
    first.child.kill('SIGCONT');
    await sleep(20);
    first.child.kill('SIGSTOP');
    await sleep(500);
  }
  expect(await second.ended).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`process ${first.child.pid} on`),
  });
  first.child.kill('SIGCONT');
  expect((await first.ended).status).toBe(0);
  expectPlain('held');
});

test('a checkpoint of another release is carried on, and one that is divided otherwise is refused', async () => {
  const { child, ended } = await underWay('older');
  child.kill('SIGINT');
  await ended;
  const state = stateOf('older');
  // Stored checkpoints hold this count. If it changes, CHECKPOINT_VERSION must rise and the old division stay readable.
  expect(state.unitCount).toBe(61);
  const store = (change) =>
    put(tiny.cwd, 'older/checkpoint/shard-1-of-1/state.json', JSON.stringify({ ...state, ...change }));
  store({ unitCount: state.unitCount + 1 });
  expect(await ewald(search('older'), tiny)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/divides the work/),
  });
  store({ program: '0.0.1' });
  expect((await ewald(search('older'), tiny)).stderr).toMatch(/Carrying on from the checkpoint/);
  expectPlain('older');
});

test('shards in any order and from other folders merge into the bytes of a plain search', async () => {
  await ewaldJson(search('shards', '--shard', '3/3'), tiny);
  const early = await ewald(['merge', 'shards'], tiny);
  expect(early).toMatchObject({ status: 2, stderr: expect.stringMatching(/shards 1\/3, 2\/3 are missing/) });

  const elsewhere = { cwd: join(tiny.cwd, 'elsewhere') };
  for (const name of ['tiny.par', 'model.pdb', 'micrograph.mrc'])
    cpSync(join(tiny.cwd, name), join(elsewhere.cwd, name));
  await Promise.all([
    ewaldJson(search('out', '--shard', '1/3', '--threads', '1'), elsewhere),
    ewaldJson(search('shards', '--shard', '2/3', '--threads', '3'), tiny),
  ]);
  renameSync(elsewhere.cwd, join(tiny.cwd, 'copied'));
  const merged = await ewaldJson(['merge', 'shards', 'copied/out'], tiny);
  expectPlain('shards');
  expect(await ewaldJson(['merge', 'shards'], tiny)).toEqual(merged);
});

test('a disk that refuses the checkpoint, then the results, costs no finished work', async () => {
  const within = (kib) =>
    run('bash', ['-c', `ulimit -f ${kib}; exec "$@"`, '-', process.execPath, CLI, ...stepwise('full')], tiny);
  expect(await within(16)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/checkpoint cannot be written: .*file size/),
  });
  // The journal may be the largest file, so a folder in a result's way stops the run once the scan is whole.
  const obstacle = join(tiny.cwd, 'full/search_listAboveThreshold.dat');
  mkdirSync(obstacle);
  expect((await ewald(search('full'), tiny)).stderr).toMatch(/Threshold.dat: cannot be written/);
  rmSync(obstacle, { recursive: true });
  expect(await within(16)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/at 100%.*full\/[^/]*: cannot be written: .*file size/s),
  });
  expect(existsSync(join(tiny.cwd, 'full/result.json'))).toBe(false);
  expect((await ewald(search('full'), tiny)).stderr).toMatch(/Carrying on from the checkpoint, at 100%/);
  expectPlain('full');
});

test('a worker that dies ends the run with a message, and a closed pipe costs no result', async () => {
  const dying = `const threads = require('node:worker_threads');
    const post = threads.Worker.prototype.postMessage;
    let count = 0;
    threads.Worker.prototype.postMessage = function (message) {
      if (++count === 30) this.terminate();
      else post.call(this, message);
    };`;
  put(tiny.cwd, 'dying.cjs', dying);
  const died = await startEwald(stepwise('faults', '--threads', '2'), tiny, ['--require', './dying.cjs']).ended;
  expect(died).toMatchObject({ status: 1, stderr: expect.stringMatching(/checkpoint is kept.*\nError: .*worker/is) });
  expect(stateOf('faults').nextUnit).toBeGreaterThan(0);

  const piped = startEwald(search('faults'), tiny);
  piped.child.stdout.destroy();
  expect(await piped.ended).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/standard output cannot be written/),
  });
  expectPlain('faults');
});
