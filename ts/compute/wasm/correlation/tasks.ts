/** The correlator's steps as they run in workers. One thread owns a heap, and gives others a part of it to work in. */
import type { BlockResult, CorrelatorSetup, Layer } from '../../correlator';
import type { Task, TaskContext } from '../../pool';
import { Heap } from '../heap';
import { BlockWorker, workerBytes } from './block-worker';
import { SharedLayers, type Geometry, type SharedLayer } from './shared';

/** A thread's own part of a shared heap, and where the volume and the layers lie in it. */
export interface Workspace {
  memory: WebAssembly.Memory;
  start: number;
  end: number;
  geometry: Geometry;
  layers: SharedLayer[];
}

const sharedOf = ({ state }: TaskContext): SharedLayers => state.get('layers') as SharedLayers;

export const openHeap: Task<{ setup: CorrelatorSetup; bytes: number }, void> = {
  name: 'correlator: open a heap',
  run: ({ setup, bytes }, { state }) => void state.set('layers', new SharedLayers(setup, Heap.holding(bytes))),
};

export const useWorkspace: Task<Workspace, void> = {
  name: 'correlator: use a workspace',
  run({ memory, start, end, geometry, layers }, { state }) {
    state.set('worker', new BlockWorker(new Heap(memory, start, end), geometry, layers));
  },
};

/** Gives the heap's owner its workspace, and returns one for as many of `otherThreads` as the heap can hold. */
export const loadLayers: Task<{ layers: readonly Layer[]; otherThreads: number }, Workspace[]> = {
  name: 'correlator: load layers',
  run({ layers: given, otherThreads }, context) {
    const shared = sharedOf(context);
    shared.load(given);
    const { heap, geometry, layers } = shared;
    const bytes = workerBytes(
      geometry,
      layers.map(({ sumCount }) => sumCount),
    );
    const reserve = (): Workspace => {
      const start = heap.reserve(bytes);
      return { memory: heap.memory, start, end: start + bytes, geometry, layers };
    };
    useWorkspace.run(reserve(), context);
    const workspaces: Workspace[] = [];
    while (workspaces.length < otherThreads && heap.freeBytes > bytes + 64) workspaces.push(reserve());
    return workspaces;
  },
};

export const correlateBlock: Task<Float32Array, BlockResult> = {
  name: 'correlator: correlate a block',
  run(rotations, { state }) {
    const worker = state.get('worker') as BlockWorker | undefined;
    if (!worker) throw new Error('A worker thread died.');
    return worker.correlate(rotations);
  },
};

export const takeSums: Task<void, Float64Array[]> = {
  name: 'correlator: take the sums',
  run: (_, context) => sharedOf(context).takeSums(),
};

export const correlatorTasks: Task<never, unknown>[] = [openHeap, useWorkspace, loadLayers, correlateBlock, takeSums];
