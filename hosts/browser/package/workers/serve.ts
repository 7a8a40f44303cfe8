import { serveTasks, type Task } from '../../../../ts/compute/pool';
import { parentPort } from '../../parent-port';

/** Several sciences' scripts may share a worker, so each answers only the requests for its own tasks. */
export function serveOwnTasks(tasks: Task<never, unknown>[]): void {
  const isOwn = (request: unknown): boolean => tasks.some(({ name }) => name === (request as { name: string }).name);
  serveTasks(
    {
      post: parentPort.post,
      onMessage: (listener) => parentPort.onMessage((request) => isOwn(request) && listener(request)),
    },
    tasks,
  );
}
