import { parentPort } from 'node:worker_threads';
import { serveTasks } from '../../ts/compute/pool';
import { allTasks } from '../../ts/tasks';

const parent = parentPort!;
serveTasks(
  { post: (message) => parent.postMessage(message), onMessage: (listener) => void parent.on('message', listener) },
  allTasks,
);
