import { expect, test } from 'vitest';
import { runtimeOf } from '../../../ts/compute/runtime';
import { alignMap, reconstruct, reconstructMany } from '../../../ts/saxs/density/index';
import { gpuOptions } from '../../support/gpu';
import { mapOf, ROD, targetOf } from './particles';

const target = targetOf(ROD, 80);
const settings = { seed: 7, samples: 24, maxSteps: 900, count: 4, averaging: { cycles: 1 } };

/** The runtime, but its first worker ends when it is given work. */
function withDyingWorker() {
  const runtime = runtimeOf({});
  let spawned = 0;
  function spawnWorker() {
    const worker = runtime.spawnWorker();
    return spawned++ > 0 ? worker : { ...worker, post: worker.terminate };
  }
  return { ...runtime, spawnWorker };
}

test('a worker that dies costs one map, and carrying on gives what an unbroken run gives', async () => {
  const saved = new Map();
  const notices = [];
  const onMap = (index, map) => void saved.set(index, map);
  const broken = await reconstructMany(
    target,
    { ...settings, onMap },
    { runtime: withDyingWorker(), threads: 2, onNotice: ({ text }) => notices.push(text) },
  );
  expect(broken.failures).toEqual([{ index: 0, reason: expect.stringMatching(/worker thread died/) }]);
  expect(notices.join()).toMatch(/Map 0 failed and is left out/);
  expect(broken.average.aligned).toHaveLength(3);

  const made = [];
  const resumed = await reconstructMany(target, {
    ...settings,
    finished: saved,
    onMap: (index) => void made.push(index),
  });
  const unbroken = await reconstructMany(target, settings, { runtime: { cores: 1 } });
  expect(made).toEqual([0]);
  expect(resumed.average.map.values).toEqual(unbroken.average.map.values);
  expect(alignMap(unbroken.average.map, mapOf(ROD, [24, 24, 24], 10)).correlation).toBeGreaterThan(0.85);

  const { seed, map } = unbroken.members[2];
  expect((await reconstruct(target, { ...settings, seed }, { backend: 'cpu' })).map.values).toEqual(map.values);
});

test('maps are made on the GPU when that is asked for', async (context) => {
  const { members } = await reconstructMany(
    target,
    { samples: 16, maxSteps: 5, count: 2, averaging: false },
    await gpuOptions(context),
  );
  expect(members.map(({ backend }) => backend)).toEqual(['gpu', 'gpu']);
});

test('bad settings are refused before any map is made', async () => {
  const onMap = () => expect.unreachable();
  for (const bad of [{ count: 1 }, { count: 1001 }, { count: 100, samples: 256 }, { averaging: { cycles: 0 } }]) {
    await expect(reconstructMany(target, { ...settings, onMap, ...bad })).rejects.toThrow(
      /must be from|over the limit/,
    );
  }
});
