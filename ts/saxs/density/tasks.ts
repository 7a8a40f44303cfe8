import type { Task } from '../../compute/pool';

export const densityTasks: Task<never, unknown>[] = [];
