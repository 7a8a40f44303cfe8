import type { Task } from '../compute/pool';
import { narrowPose, openRefiner, refinePose } from './refinement/tasks';

export const matchingTasks: Task<never, unknown>[] = [openRefiner, refinePose, narrowPose];
