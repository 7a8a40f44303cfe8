/** Runs tasks on worker threads, or on the calling thread where the host has none. */
import { InputError, messageOf } from '../errors';
import { shareAddressSpace } from './address-space';
import { breathe, runtimeOf, type Port, type RunOptions, type WorkerPort } from './runtime';

export interface TaskContext {
  /** Lives as long as the worker, for what one task leaves to the next. */
  state: Map<string, unknown>;
  /** Calls the `onReport` that the task was started with. */
  report(value: unknown): void;
}

/** Work that can run in a worker. Input and output are cloned, so they are plain data. List it in ts/tasks.ts. */
export interface Task<Input, Output> {
  name: string;
  run(input: Input, context: TaskContext): Output | Promise<Output>;
}

interface Request {
  name: string;
  input: unknown;
  /** Of the whole pool. */
  threads: number;
}

type Reply = { report: unknown } | { output: unknown } | { failure: string; badInput: boolean };

/** The body of a worker. */
export function serveTasks(port: Port, tasks: readonly Task<never, unknown>[]): void {
  const context: TaskContext = { state: new Map(), report: (report) => port.post({ report } satisfies Reply) };
  port.onMessage(async (message) => {
    const { name, input, threads } = message as Request;
    shareAddressSpace(threads);
    try {
      const task = tasks.find((known) => known.name === name);
      if (!task) throw new Error(`The worker has no task "${name}".`);
      port.post({ output: await task.run(input as never, context) } satisfies Reply);
    } catch (error) {
      port.post({ failure: messageOf(error), badInput: error instanceof InputError } satisfies Reply);
    }
  });
}

interface Job extends Omit<Request, 'threads'> {
  /** The only thread that may take it. */
  thread?: number;
  runHere(context: TaskContext): unknown;
  onReport?(value: unknown): void;
  resolve(output: unknown): void;
  reject(error: unknown): void;
}

/** Runs tasks on a fixed number of threads, each started when first needed. Aborting the signal closes the pool. */
export class WorkerPool {
  readonly threads: number;
  private readonly workers: (WorkerPort | undefined)[] = [];
  private readonly running: (Job | undefined)[] = [];
  private readonly waiting: Job[] = [];
  private readonly localState = new Map<string, unknown>();
  private closedBy: unknown;
  private readonly onAbort = (): void => this.close(this.options.signal?.reason);

  constructor(private readonly options: RunOptions) {
    const runtime = runtimeOf(options);
    const wanted = options.threads ?? runtime.cores;
    if (!Number.isInteger(wanted) || wanted < 1) throw new InputError(`threads must be 1 or more, not ${wanted}.`);
    this.threads = runtime.spawnWorker ? wanted : 1;
    options.signal?.throwIfAborted();
    options.signal?.addEventListener('abort', this.onAbort);
  }

  /** Runs `task` on the first free thread, or on `thread` if that is given. */
  run<Input, Output>(
    task: Task<Input, Output>,
    input: Input,
    extras: Pick<Job, 'thread' | 'onReport'> = {},
  ): Promise<Output> {
    if (this.closedBy) return Promise.reject(this.closedBy);
    return new Promise<Output>((resolve, reject) => {
      const runHere = (context: TaskContext): unknown => task.run(input, context);
      this.waiting.push({ ...extras, name: task.name, input, runHere, resolve, reject });
      this.dispatch();
    });
  }

  /** Runs `task` once on every thread. */
  runOnEach<Input, Output>(task: Task<Input, Output>, inputOf: (thread: number) => Input): Promise<Output[]> {
    return Promise.all(
      Array.from({ length: this.threads }, (_, thread) => this.run(task, inputOf(thread), { thread })),
    );
  }

  /** Ends the workers. Unfinished tasks reject with `reason`. */
  close(reason: unknown = new Error('The worker pool was closed.')): void {
    this.closedBy ??= reason;
    this.options.signal?.removeEventListener('abort', this.onAbort);
    for (const worker of this.workers.splice(0)) worker?.terminate();
    for (const job of [...this.running.splice(0), ...this.waiting.splice(0)]) job?.reject(this.closedBy);
  }

  private dispatch(): void {
    for (let thread = 0; thread < this.threads; thread++) {
      if (this.running[thread]) continue;
      const next = this.waiting.findIndex((job) => (job.thread ?? thread) === thread);
      if (next < 0) continue;
      const [job] = this.waiting.splice(next, 1);
      this.running[thread] = job;
      try {
        const worker = (this.workers[thread] ??= this.spawn(thread));
        if (worker) worker.post({ name: job.name, input: job.input, threads: this.threads } satisfies Request);
        else void this.runOnCallingThread(job);
      } catch (error) {
        this.close(error);
      }
    }
  }

  private finish(thread: number): void {
    this.running[thread] = undefined;
    this.dispatch();
  }

  private async runOnCallingThread(job: Job): Promise<void> {
    try {
      await breathe(this.options.signal);
      job.resolve(await job.runHere({ state: this.localState, report: (value) => job.onReport?.(value) }));
    } catch (error) {
      job.reject(error);
    }
    this.finish(0);
  }

  private spawn(thread: number): WorkerPort | undefined {
    const worker = runtimeOf(this.options).spawnWorker?.();
    worker?.onMessage((message) => {
      const reply = message as Reply;
      const job = this.running[thread];
      if (!job) return;
      if ('report' in reply) return job.onReport?.(reply.report);
      if ('output' in reply) job.resolve(reply.output);
      else job.reject(reply.badInput ? new InputError(reply.failure) : new Error(reply.failure));
      this.finish(thread);
    });
    // Only its own task is lost: the next one starts a new worker, with empty state.
    worker?.onFailure((error) => {
      if (this.workers[thread] !== worker) return;
      this.workers[thread] = undefined;
      worker.terminate();
      this.running[thread]?.reject(new Error(`A worker thread died: ${error.message}`));
      this.finish(thread);
    });
    return worker;
  }
}

/** Runs `work` with a pool that is closed afterwards. */
export async function withPool<Result>(
  options: RunOptions,
  work: (pool: WorkerPool) => Promise<Result>,
): Promise<Result> {
  const pool = new WorkerPool(options);
  try {
    return await work(pool);
  } finally {
    pool.close();
  }
}
