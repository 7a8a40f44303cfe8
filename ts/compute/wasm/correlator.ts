/** The correlator on the CPU: hands blocks of rotations to a pool of threads. */
import type { Correlator, CorrelatorSetup, Layer } from '../correlator';
import { WorkerPool } from '../pool';
import { runtimeOf, type RunOptions } from '../runtime';
import { workerBytes } from './correlation/block-worker';
import { layerBytes, sumCountOf } from './correlation/shared';
import { correlateBlock, loadLayers, openHeap, useWorkspace, takeSums } from './correlation/tasks';

function heapBytes(setup: CorrelatorSetup, layers: readonly Layer[], threads: number): number {
  const sumCounts = layers.map(({ window }) => sumCountOf(setup.width, window));
  return setup.volume.values.byteLength + layerBytes(setup, sumCounts) + threads * workerBytes(setup, sumCounts);
}

/**
 * All threads share one copy of the volume and the layers, unless the host cannot share
 * memory or they overflow one heap's 4 GiB. An abort is left to the caller, who can then still take the sums.
 */
export async function openCpuCorrelator(setup: CorrelatorSetup, options: RunOptions = {}): Promise<Correlator> {
  const pool = new WorkerPool({ ...options, signal: undefined });
  const withHeap = new Set<number>();
  let owners: number[] = [];
  return {
    backend: 'cpu',
    workers: pool.threads,
    concurrency: pool.threads + 1,
    async load(layers) {
      owners = [];
      for (let thread = 0; thread < pool.threads;) {
        const otherThreads = runtimeOf(options).sharesMemory ? pool.threads - thread - 1 : 0;
        const bytes = heapBytes(setup, layers, 1 + otherThreads);
        if (!withHeap.has(thread)) await pool.run(openHeap, { setup, bytes }, { thread });
        withHeap.add(thread);
        owners.push(thread);
        const workspaces = await pool.run(loadLayers, { layers, otherThreads }, { thread: thread++ });
        await Promise.all(workspaces.map((workspace) => pool.run(useWorkspace, workspace, { thread: thread++ })));
      }
    },
    correlate: (rotations) => pool.run(correlateBlock, rotations),
    async takeSums() {
      if (setup.hitsOnly) return [];
      const sums = await pool.run(takeSums, undefined, { thread: owners[0] });
      for (const thread of owners.slice(1)) {
        (await pool.run(takeSums, undefined, { thread })).forEach((values, layer) => {
          for (let index = 0; index < values.length; index++) sums[layer][index] += values[index];
        });
      }
      return sums;
    },
    close: () => pool.close(),
  };
}
