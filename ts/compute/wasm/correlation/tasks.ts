/** The correlator's steps as they run in workers. A team is the threads that share one heap; its leader owns it. */
import type { BlockResult, CorrelatorSetup, Layer } from '../../correlator';
import type { Task, TaskContext } from '../../pool';
import { Heap } from '../heap';
import { BlockWorker, workerBytes } from './block-worker';
import { SharedLayers, type Geometry, type SharedLayer } from './shared';

/** What a thread needs to join a team. */
export interface Seat {
  memory: WebAssembly.Memory;
  start: number;
  end: number;
  geometry: Geometry;
  layers: SharedLayer[];
}

const sharedOf = ({ state }: TaskContext): SharedLayers => state.get('layers') as SharedLayers;

export const openHeap: Task<CorrelatorSetup, void> = {
  name: 'correlator: open a heap',
  run: (setup, { state }) => void state.set('layers', new SharedLayers(setup)),
};

export const takeSeat: Task<Seat, void> = {
  name: 'correlator: join a team',
  run({ memory, start, end, geometry, layers }, { state }) {
    state.set('worker', new BlockWorker(new Heap(memory, start, end), geometry, layers));
  },
};

/** Seats the leader, and returns seats for as many of `guests` as the heap can hold. */
export const loadLayers: Task<{ layers: readonly Layer[]; guests: number }, Seat[]> = {
  name: 'correlator: load layers',
  run({ layers: given, guests }, context) {
    const shared = sharedOf(context);
    shared.load(given);
    const { heap, geometry, layers } = shared;
    const bytes = workerBytes(
      geometry,
      layers.map(({ sumCount }) => sumCount),
    );
    const seat = (): Seat => {
      const start = heap.reserve(bytes);
      return { memory: heap.memory, start, end: start + bytes, geometry, layers };
    };
    takeSeat.run(seat(), context);
    const seats: Seat[] = [];
    while (seats.length < guests && heap.freeBytes > bytes + 64) seats.push(seat());
    return seats;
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

export const correlatorTasks: Task<never, unknown>[] = [openHeap, takeSeat, loadLayers, correlateBlock, takeSums];
