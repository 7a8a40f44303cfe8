import type { Task } from '../compute/pool';
import { hopTask } from './rigorous/hop';

export const secTasks: Task<never, unknown>[] = [hopTask];
