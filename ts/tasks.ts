// The work that each science gives to worker threads.
import { correlatorTasks } from './compute/wasm/correlation/tasks';
import type { Task } from './compute/pool';
import { matchingTasks } from './matching/tasks';
import { densityTasks } from './saxs/density/tasks';
import { saxsTasks } from './saxs/tasks';
import { secTasks } from './sec/tasks';

/** Everything that a worker can run. hosts/browser/package/workers lists the same, a science at a time. */
export const allTasks: Task<never, unknown>[] = [
  ...correlatorTasks,
  ...matchingTasks,
  ...saxsTasks,
  ...densityTasks,
  ...secTasks,
];
