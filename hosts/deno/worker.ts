import { serveTasks } from '../../ts/compute/pool';
import { allTasks } from '../../ts/tasks';

serveTasks(
  {
    post: (message) => self.postMessage(message),
    onMessage: (listener) => self.addEventListener('message', (event) => listener((event as MessageEvent).data)),
  },
  allTasks,
);
