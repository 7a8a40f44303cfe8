import type { Task } from '../compute/pool';

export const saxsTasks: Task<never, unknown>[] = [];
