/** What refinement and narrowing run on worker threads. */
import type { Task, TaskContext } from '../../compute/pool';
import type { Pose } from '../result';
import { Narrower, type CandidateCell, type NarrowerSetup, type Survivor } from './narrower';
import { Refiner, type Cutting, type Measuring, type RefinedSpot, type RefinerSetup, type SpotRules } from './refiner';
import { heapAndVolumeOf, type Opening } from './threads';

function opened<Worker>({ state }: TaskContext): Worker {
  if (!state.has('opened')) throw new Error('A worker thread died.');
  return state.get('opened') as Worker;
}

export const openRefiner: Task<Opening<RefinerSetup>, void> = {
  name: 'refinement: open',
  run(opening, { state }) {
    const { heap, volume } = heapAndVolumeOf(opening);
    state.set('opened', new Refiner(heap, volume, opening.setup));
  },
};

export const refineSpot: Task<{ cutting: Cutting; poses: Pose[]; rules: SpotRules }, RefinedSpot | undefined> = {
  name: 'refinement: refine',
  run: ({ cutting, poses, rules }, context) => opened<Refiner>(context).refineSpot(cutting, poses, rules),
};

export const measurePose: Task<Measuring & { cutting: Cutting }, ReturnType<Refiner['measure']>> = {
  name: 'refinement: measure',
  run: ({ cutting, ...asked }, context) => opened<Refiner>(context).measure(cutting, asked),
};

export const openNarrower: Task<Opening<NarrowerSetup>, void> = {
  name: 'narrowing: open',
  run(opening, { state }) {
    const { heap, volume } = heapAndVolumeOf(opening);
    state.set('opened', new Narrower(heap, volume, opening.setup));
  },
};

export const narrowCells: Task<CandidateCell[], Survivor[]> = {
  name: 'narrowing: narrow',
  run: (cells, context) => cells.flatMap((cell) => opened<Narrower>(context).narrow(cell)),
};

export const refinementTasks: Task<never, unknown>[] = [
  openRefiner,
  refineSpot,
  measurePose,
  openNarrower,
  narrowCells,
];
