import type { Task, TaskContext } from '../../compute/pool';
import type { HeldVolume } from '../../compute/wasm/band';
import { Heap } from '../../compute/wasm/heap';
import type { Lease } from '../template/volume-heap';
import type { Pose } from '../result';
import type { RefineLimits } from './climb';
import { Refiner, type Cutting, type NarrowingCuts, type RefinedPose, type RefinerSetup } from './refiner';

interface Opening {
  setup: RefinerSetup;
  volume: HeldVolume;
  /** A part of the volume's own heap, or, where memory cannot be shared, a copy of its values. */
  place: { memory: WebAssembly.Memory; lease: Lease } | Float32Array;
}

export const openRefiner: Task<Opening, void> = {
  name: 'refinement: open',
  run({ setup, volume, place }, { state }) {
    const heap = 'memory' in place ? new Heap(place.memory, place.lease.start, place.lease.end) : new Heap();
    const address = 'memory' in place ? volume.address : heap.array(Float32Array, place).byteOffset;
    state.set('refiner', new Refiner(heap, { ...volume, address }, setup));
  },
};

function refinerOf({ state }: TaskContext): Refiner {
  if (!state.has('refiner')) throw new Error('A worker thread died.');
  return state.get('refiner') as Refiner;
}

interface Candidate {
  cutting: Cutting;
  pose: Pose;
  limits: RefineLimits;
}

export const refinePose: Task<Candidate, RefinedPose> = {
  name: 'refinement: refine',
  run: ({ cutting, pose, limits }, context) => refinerOf(context).refine(cutting, pose, limits),
};

export const narrowPose: Task<Candidate & { cuts: NarrowingCuts }, Pose | undefined> = {
  name: 'refinement: narrow',
  run: ({ cutting, pose, limits, cuts }, context) => refinerOf(context).narrow(cutting, pose, limits, cuts),
};
