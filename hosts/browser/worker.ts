import { serveTasks } from '../../ts/compute/pool';
import { allTasks } from '../../ts/tasks';
import { parentPort } from './parent-port';

serveTasks(parentPort, allTasks);
