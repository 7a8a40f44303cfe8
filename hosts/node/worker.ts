/** A worker thread's entry in Node: dist/node-worker.js. */
import { parentPort, workerData } from 'node:worker_threads';
import { setAddressSpace } from '../../ts/compute/address-space';
import { serveTasks } from '../../ts/compute/pool';
import { allTasks } from '../../ts/tasks';
import { limitedAddressSpace } from './limits';

setAddressSpace(limitedAddressSpace(workerData?.advice));

const parent = parentPort!;
serveTasks(
  { post: (message) => parent.postMessage(message), onMessage: (listener) => void parent.on('message', listener) },
  allTasks,
);
