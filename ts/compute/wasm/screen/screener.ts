/** The screen on WASM threads. Its layers are small, so each thread holds a copy and they share nothing. */
import type { Layer } from '../../correlator';
import type { ScreenHits } from '../../local-maxima';
import { WorkerPool, type Task, type TaskContext } from '../../pool';
import type { RunOptions } from '../../runtime';
import type { Screener, ScreenSetup } from '../../screener';
import { ScreenWorker } from './worker';

function workerOf({ state }: TaskContext): ScreenWorker {
  if (!state.has('screen')) throw new Error('A worker thread died.');
  return state.get('screen') as ScreenWorker;
}

const openScreen: Task<ScreenSetup, void> = {
  name: 'screen: open',
  run: (setup, { state }) => void state.set('screen', new ScreenWorker(setup)),
};

const loadScreen: Task<readonly Layer[], void> = {
  name: 'screen: load layers',
  run: (layers, context) => workerOf(context).load(layers),
};

const screenBlock: Task<Float32Array, ScreenHits> = {
  name: 'screen: screen a block',
  run: (rotations, context) => workerOf(context).screen(rotations),
};

export const screenTasks: Task<never, unknown>[] = [openScreen, loadScreen, screenBlock];

/** An abort is left to the caller, who can then still commit what is done. */
export function openCpuScreener(setup: ScreenSetup, options: RunOptions): Screener & { close(): void } {
  const pool = new WorkerPool({ ...options, signal: undefined });
  let opened: Promise<unknown> | undefined;
  return {
    backend: 'cpu',
    workers: pool.threads,
    concurrency: 2 * pool.threads,
    async load(layers) {
      await (opened ??= pool.runOnEach(openScreen, () => setup));
      await pool.runOnEach(loadScreen, () => layers);
    },
    screen: (rotations) => pool.run(screenBlock, rotations),
    confirm: async () => undefined,
    close: () => pool.close(),
  };
}
