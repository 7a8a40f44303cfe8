import { correlatorTasks } from '../../../../ts/compute/wasm/correlation/tasks';
import { matchingTasks } from '../../../../ts/matching/tasks';
import { serveOwnTasks } from './serve';

serveOwnTasks([...correlatorTasks, ...matchingTasks]);
