import { densityTasks } from '../../../../ts/saxs/density/tasks';
import { saxsTasks } from '../../../../ts/saxs/tasks';
import { serveOwnTasks } from './serve';

serveOwnTasks([...saxsTasks, ...densityTasks]);
