import { chmodSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runDocs } from '../../support/docs';
import { ewald, ewaldJson, need, run, scratchFolder } from '../../support/environment';
import { startSlurm } from '../../support/slurm';
import { ctffindText, expectPlanted, plant, put, tinySearch } from '../../support/tiny-search';

const NAMES = ['with space', `it's "quoted"`, '$HOME `id` $(id)', '100%j;#1'];
const OUT = `out 'a' "b" $c %j`;

test('a batch goes through Slurm, and a cancelled task is sent again', async (context) => {
  const slurm = await startSlurm(context);
  const tiny = await tinySearch();
  const here = { cwd: tiny.cwd, env: slurm.env };
  put(tiny.cwd, 'settings.par', 'modelFile model.pdb\nangle_inc 15\nT_sample 0\n');
  const planted = [];
  for (const [index, name] of NAMES.entries()) {
    planted.push(await plant(tiny.cwd, `sums/${name}.mrc`, { seed: index + 1 }));
    put(tiny.cwd, `sums/${name}.txt`, ctffindText());
  }
  const submit = (...more) => [
    'submit',
    'settings.par',
    '--micrographs',
    'sums',
    '--outputDir',
    OUT,
    '--backend',
    'cpu',
    ...more,
  ];
  const refused = await ewald(submit('--partition', 'none', '--gpus', '2'), here);
  expect(refused).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/only one of several identical GPUs.*invalid partition/is),
  });

  const first = await ewaldJson(
    submit('--partition', 'later', '--gpus', '1', '--time', '1:30:00', '--mem', '1G'),
    here,
  );
  expect(first).toMatchObject({ sent: 4, arrays: [expect.any(String), expect.any(String)] });
  expect(await slurm.ask('scontrol', 'show', 'job', first.arrays[1])).toMatch(
    /TimeLimit=01:30:00.*Partition=later.*MinMemoryNode=1G.*gpu:1/s,
  );
  expect(await slurm.ask('scontrol', 'show', 'job', first.merge)).toMatch(`Dependency=afterany:${first.arrays[0]}`);
  expect(await ewaldJson(submit(), here)).toMatchObject({ sent: 0, queued: 4, merge: null });
  expect((await ewald(submit('--optThr', '8'), here)).stderr).toMatch(/other settings are in the queue/);

  await slurm.ask('scancel', `${first.arrays[0]}_2`);
  await slurm.ask('scontrol', 'update', 'PartitionName=later', 'State=UP');
  await slurm.drained();
  expect(tiny.read(`${OUT}/slurm/merge-${first.merge}.log`, 'utf8')).toMatch(/1 of 4 searches are missing/);

  expect(await ewaldJson(submit(), here)).toMatchObject({ sent: 1, queued: 0 });
  await slurm.drained();
  expect(readdirSync(join(tiny.cwd, OUT, 'model')).sort()).toEqual(NAMES.toSorted());
  NAMES.forEach((name, index) => {
    expectPlanted(JSON.parse(tiny.read(`${OUT}/model/${name}/result.json`)), planted[index]);
    expect(tiny.read(`${OUT}/particles.csv`, 'utf8')).toContain(`sums/${name.replaceAll('"', '""')}.mrc`);
  });
  expect(await ewaldJson(submit('--dry-run'), here)).toEqual({ missing: 0, queued: 0 });
});

test('the guide to batches runs, and a search in shards through Slurm gives the bytes of a plain one', async (context) => {
  need(context, (await run('which', ['relion_reconstruct'])).status === 0, 'RELION');
  const slurm = await startSlurm(context);
  const tiny = await tinySearch();
  for (const seed of [1, 2]) {
    await plant(tiny.cwd, `sums/mic_${seed}.mrc`, { seed });
    put(tiny.cwd, `sums/mic_${seed}.txt`, ctffindText());
  }
  await runDocs('docs/batches.md', { folder: tiny.cwd, env: slurm.env });
  const one = ['settings.par', '--imageFile', 'sums/mic_1.mrc', '--ctfFile', 'sums/mic_1.txt', '--outputDir', 'parts'];
  expect(await ewaldJson(['submit', ...one, '--shards', '2'], { cwd: tiny.cwd, env: slurm.env })).toMatchObject({
    sent: 2,
  });
  await slurm.drained();

  expect(tiny.read('study/map.mrc').length).toBeGreaterThan(1024);
  expect(tiny.read('cluster/particles.csv', 'utf8')).toBe(tiny.read('study/particles.csv', 'utf8'));
  for (const folder of ['here', 'parts']) {
    for (const name of ['list_final.txt', 'search_listAboveThreshold.dat']) {
      expect(tiny.read(`${folder}/${name}`)).toEqual(tiny.read(`trial/${name}`));
    }
  }
});

test('a submission that meets a limit says what it sent, the same command sends the rest, and one task runs at a time', async (context) => {
  const slurm = await startSlurm(context, 'MaxJobCount=20\n');
  const { cwd } = await tinySearch();
  const command = ['submit', 'tiny.par', '--shards', '14', '--partition', 'later', '--max-running', '1', '--json'];
  async function submit(env = slurm.env) {
    const { status, stdout, stderr } = await ewald(command, { cwd, env });
    return { status, stderr, ...JSON.parse(stdout) };
  }

  // A site's limit for each user needs Slurm's database, so an sbatch that refuses its second job stands in for it.
  const sbatch = await slurm.ask('which', 'sbatch');
  const refusal = `echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1`;
  put(cwd, 'bin/sbatch', `#!/bin/sh\nif [ -e "$0.used" ]; then ${refusal}; fi\ntouch "$0.used"\nexec ${sbatch} "$@"\n`);
  chmodSync(join(cwd, 'bin/sbatch'), 0o755);
  const first = await submit({ ...slurm.env, PATH: `${cwd}/bin:${slurm.env.PATH}` });
  expect(first).toMatchObject({ status: 1, sent: 3, unsent: 11, merge: null });
  expect(first.stderr).toMatch(/11 of 14 task\(s\).*QOSMaxSubmitJobPerUserLimit.*Give the same command again/s);

  // It takes half of the 17 free places.
  const second = await submit();
  expect(second).toMatchObject({ status: 1, queued: 3, sent: 8, unsent: 3, merge: null });
  expect(second.stderr).toMatch(/at most 20 jobs \(MaxJobCount\)/);
  const third = await submit();
  expect(third).toMatchObject({ status: 0, queued: 11, sent: 3, unsent: 0, merge: expect.any(String) });

  const arrays = [first, second, third].flatMap((outcome) => outcome.arrays);
  expect(arrays).toHaveLength(5);
  for (const [index, id] of arrays.entries()) {
    const job = await slurm.ask('scontrol', 'show', 'job', id);
    expect(job).toMatch('ArrayTaskThrottle=1');
    const awaited = [...job.matchAll(/afterany:(\d+)/g)].map((match) => match[1]);
    expect(awaited.sort()).toEqual(arrays.slice(0, index).sort());
  }
});

test('a task that was given a GPU fails without one, and a task that was given none takes the CPU', async (context) => {
  const slurm = await startSlurm(context);
  const tiny = await tinySearch();
  async function logOfTask(...options) {
    const { arrays } = await ewaldJson(['submit', 'tiny.par', ...options], { cwd: tiny.cwd, env: slurm.env });
    await slurm.drained();
    return tiny.read(`out/slurm/search-${arrays[0]}_0.log`, 'utf8');
  }
  // The site's own way to ask, so that only the task can tell. EWALD_GPU hides any real board.
  expect(await logOfTask('--sbatch=--gres=gpu:1', '--sbatch=--export=ALL,EWALD_GPU=no-such-board')).toMatch(
    /Error: A GPU was asked for, but/,
  );
  expect(await logOfTask()).toMatch(/Computing on the CPU \(1 thread\), because it was asked for/);
  expectPlanted(JSON.parse(tiny.read('out/result.json')), tiny.planted);
});

test('without Slurm, submit says so', async () => {
  const { cwd } = await tinySearch();
  const outcome = await ewald(['submit', 'tiny.par'], { cwd, env: { PATH: scratchFolder() } });
  expect(outcome).toMatchObject({ status: 2, stderr: expect.stringMatching(/not on the PATH/) });
});
