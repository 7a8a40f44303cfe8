import type { Correlator, CorrelatorSetup } from '../correlator';
import { WorkerPool } from '../pool';
import { runtimeOf, type RunOptions } from '../runtime';
import { correlateBlock, loadLayers, openHeap, takeSeat, takeSums } from './correlation/tasks';

/**
 * The correlator on WASM SIMD. All threads share one copy of the volume and the layers, unless the host cannot share
 * memory or they overflow one heap's 4 GiB. An abort is left to the caller, who can then still take the sums.
 */
export async function openCpuCorrelator(setup: CorrelatorSetup, options: RunOptions = {}): Promise<Correlator> {
  const pool = new WorkerPool({ ...options, signal: undefined });
  const withHeap = new Set<number>();
  let leaders: number[] = [];
  return {
    backend: 'cpu',
    workers: pool.threads,
    concurrency: pool.threads + 1,
    async load(layers) {
      leaders = [];
      for (let thread = 0; thread < pool.threads;) {
        if (!withHeap.has(thread)) await pool.run(openHeap, setup, { thread });
        withHeap.add(thread);
        leaders.push(thread);
        const guests = runtimeOf(options).sharesMemory ? pool.threads - thread - 1 : 0;
        const seats = await pool.run(loadLayers, { layers, guests }, { thread: thread++ });
        await Promise.all(seats.map((seat) => pool.run(takeSeat, seat, { thread: thread++ })));
      }
    },
    correlate: (rotations) => pool.run(correlateBlock, rotations),
    async takeSums() {
      if (setup.hitsOnly) return [];
      const sums = await pool.run(takeSums, undefined, { thread: leaders[0] });
      for (const thread of leaders.slice(1)) {
        (await pool.run(takeSums, undefined, { thread })).forEach((values, layer) => {
          for (let index = 0; index < values.length; index++) sums[layer][index] += values[index];
        });
      }
      return sums;
    },
    close: () => pool.close(),
  };
}
