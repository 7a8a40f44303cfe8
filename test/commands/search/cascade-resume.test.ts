// A cascade's results do not depend on threads, kills, shards or the batch that it is in.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, test } from 'vitest';
import { ewaldJson } from '../../support/environment';
import { startSlurm } from '../../support/slurm';
import { expectPlanted, put, startEwald, TINY_PARAMETERS, tinySearch } from '../../support/tiny-search';

const COMPARED = ['list_final.txt', 'particles.par', 'best_score.mrc'];
let tiny, plain;

const search = (folder, ...more) => ['search', 'tiny.par', '--backend', 'cpu', '--outputDir', folder, ...more];

function expectPlain(folder) {
  for (const name of COMPARED)
    expect(tiny.read(`${folder}/${name}`).equals(tiny.read(`plain/${name}`)), name).toBe(true);
  const { particles, fit } = JSON.parse(tiny.read(`${folder}/result.json`));
  expect({ particles, fit }).toEqual({ particles: plain.particles, fit: plain.fit });
}

/** The files in which narrowing and refinement have saved their work. */
function savedStages(folder) {
  const checkpoint = join(tiny.cwd, folder, 'checkpoint');
  const stages = existsSync(checkpoint) && readdirSync(checkpoint).find((name) => name.startsWith('stages'));
  return stages ? readdirSync(join(checkpoint, stages)).filter((name) => /^[a-z-]+\d+\.json$/.test(name)) : [];
}

beforeAll(async () => {
  tiny = await tinySearch({ size: [150, 110], count: 5 });
  put(tiny.cwd, 'tiny.par', `${TINY_PARAMETERS.replace('angle_inc 15', 'T_sample 50')}full_output_flag 0\n`);
  plain = await ewaldJson(search('plain', '--threads', '1'), tiny);
  expectPlanted(plain, tiny.planted);
});

test('a cascade that is killed in each of its stages, on other threads each time, gives the same bytes', async () => {
  const state = 'killed/checkpoint/shard-1-of-1/state.json';
  const hasScreened = () => existsSync(join(tiny.cwd, state)) && JSON.parse(tiny.read(state)).nextUnit > 0;
  const hasSaved = (stage) => () => savedStages('killed').includes(`${stage}-0.json`);
  const stops = [
    [hasScreened, 'SIGKILL'],
    [hasSaved('narrow'), 'SIGKILL'],
    [hasSaved('measure'), 'SIGINT'],
    [hasSaved('refine'), 'SIGKILL'],
  ];
  for (const [index, [isDue, signal]] of stops.entries()) {
    const args = search('killed', '--checkpoint-seconds', '0', '--threads', `${3 - (index % 3)}`);
    const { child, ended } = startEwald(args, tiny);
    while (child.exitCode === null && !isDue()) await sleep(1);
    child.kill(signal);
    expect(await ended).toMatchObject(signal === 'SIGKILL' ? { signal } : { status: 130 });
  }
  const { stderr } = await startEwald(search('killed', '--threads', '2'), tiny).ended;
  expect(stderr).toMatch(/Carrying on from the checkpoint, at 100%/);
  expect(stderr).not.toMatch(/narrow:/);
  expectPlain('killed');
});

test('shards of a cascade merge into the same bytes, by hand and through Slurm', async (context) => {
  await ewaldJson(search('shards', '--shard', '3/3', '--threads', '2'), tiny);
  const { env, drained } = await startSlurm(context);
  const submit = ['submit', ...search('shards').slice(1), '--shards', '3'];
  expect(await ewaldJson(submit, { cwd: tiny.cwd, env })).toMatchObject({ sent: 2 });
  await drained();
  expectPlain('shards');
});

test('a cascade gives the same bytes after another micrograph of a batch', async () => {
  const other = await tinySearch({ seed: 2 });
  put(tiny.cwd, 'sums/a.mrc', other.read('micrograph.mrc'));
  put(tiny.cwd, 'sums/b.mrc', tiny.read('micrograph.mrc'));
  const batch = ['batch', 'tiny.par', '--micrographs', 'sums', '--defocus', '6200 5800 30', '--outputDir', 'batch'];
  await ewaldJson(batch, tiny);
  expectPlanted(JSON.parse(tiny.read('batch/model/a/result.json')), other.planted);
  expectPlain('batch/model/b');
});
