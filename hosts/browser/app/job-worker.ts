import { WorkerPool } from '../../../ts/compute/pool';
import { browserRuntime } from '../runtime';
import type { Calls, JobEvent } from './messages';
import workerSource from './worker?script';

const runtime = browserRuntime(workerSource);

/** The page's handle on one worker.ts. */
export class JobWorker {
  isClosed = false;
  private readonly pool = new WorkerPool({ runtime, threads: 1 });

  constructor() {
    // A worker that cannot start fails the next call too, and is reported then.
    this.call('start', workerSource).catch(() => undefined);
  }

  call<Name extends keyof Calls>(
    name: Name,
    input: Calls[Name][0],
    onEvent?: (event: JobEvent) => void,
  ): Promise<Calls[Name][1]> {
    // The task's code is in the worker; the pool needs only its name.
    const task = { name, run: (): Promise<Calls[Name][1]> => Promise.reject(new Error('It runs only in a worker.')) };
    return this.pool.run(task, input, { onReport: (event) => onEvent?.(event as JobEvent) });
  }

  /** Stops the work at once, with the workers that it started, and frees their memory. */
  close(): void {
    this.isClosed = true;
    this.pool.close();
  }
}
