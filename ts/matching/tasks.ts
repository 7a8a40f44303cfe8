import type { Task } from '../compute/pool';

export const matchingTasks: Task<never, unknown>[] = [];
