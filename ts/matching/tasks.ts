import type { Task } from '../compute/pool';
import { screenTasks } from '../compute/wasm/screen/screener';
import { refinementTasks } from './refinement/tasks';

export const matchingTasks: Task<never, unknown>[] = [...screenTasks, ...refinementTasks];
