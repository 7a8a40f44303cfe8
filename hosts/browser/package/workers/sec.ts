import { secTasks } from '../../../../ts/sec/tasks';
import { serveOwnTasks } from './serve';

serveOwnTasks(secTasks);
