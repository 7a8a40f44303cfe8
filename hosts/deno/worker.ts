/** A worker thread's entry in Deno: dist/deno-worker.js. */
import { setAddressSpace } from '../../ts/compute/address-space';
import { serveTasks } from '../../ts/compute/pool';
import { allTasks } from '../../ts/tasks';
import { limitedAddressSpace } from '../node/limits';

setAddressSpace(limitedAddressSpace());
serveTasks(
  {
    post: (message) => self.postMessage(message),
    onMessage: (listener) => self.addEventListener('message', (event) => listener((event as MessageEvent).data)),
  },
  allTasks,
);
