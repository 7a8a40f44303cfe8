import type { Task } from '../compute/pool';

export const secTasks: Task<never, unknown>[] = [];
