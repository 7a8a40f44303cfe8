import type { Task } from '../../compute/pool';
import { alignTask } from './alignment/average';
import { reconstructTask } from './ensemble';

export const densityTasks: Task<never, unknown>[] = [reconstructTask, alignTask];
