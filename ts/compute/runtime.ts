/** What every long computation accepts from its caller, and what it needs of its host. */

/** One end of the channel between the main thread and a worker. */
export interface Port {
  post(message: unknown): void;
  onMessage(listener: (message: unknown) => void): void;
}

export interface WorkerPort extends Port {
  /** Called when the worker dies. */
  onFailure(listener: (error: Error) => void): void;
  terminate(): void;
}

/** What the engine needs of its host in order to compute. */
export interface Runtime {
  /** What the process may use, after any quota of its container or scheduler. */
  cores: number;
  /** Likewise. Undefined where the host cannot tell. */
  memoryBytes?: number;
  /** The limit that `ulimit -v` sets, if there is one. */
  addressSpaceBytes?: number;
  /** Whether a WASM memory can be sent to workers. A page that is not isolated cannot. */
  sharesMemory: boolean;
  /** Starts a worker that calls `serveTasks`. Without it, all work runs on the calling thread. */
  spawnWorker?(): WorkerPort;
  /**
   * The WebGPU adapters on offer, best first, at most `limit`. Where there is no WebGPU it rejects with the reason, as
   * a clause to follow "because". With `hardwareOnly` it need not start drivers that could only find software.
   */
  findAdapters?(limit: number, wanted?: { hardwareOnly: boolean }): Promise<GPUAdapter[]>;
  /** What a user should know before a search takes one of them. */
  gpuWarning?(): string | undefined;
}

/** How `findAdapters` rejects when the machine has a GPU that the host cannot reach. It is worth a warning. */
export class GpuOutOfReach extends Error {}

export interface Progress {
  /** What is being done, such as "search". */
  stage: string;
  done: number;
  total: number;
  /** What `done` counts, such as "correlations". */
  unit: string;
  /** A search's significant particles so far, in pixels of the input image. The final list may differ. */
  found?: { x: number; y: number; score: number }[];
}

export interface Notice {
  level: 'info' | 'warning';
  text: string;
}

export const BACKENDS = ['auto', 'cpu', 'gpu', 'gpu-strict'] as const;

export interface RunOptions {
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  onNotice?(notice: Notice): void;
  /** By default all cores, or as many as the memory has room for. */
  threads?: number;
  /**
   * `auto`, the default, takes a hardware GPU and otherwise the CPU. `gpu` also takes a software adapter. Both go on
   * with the CPU if the GPU fails. `gpu-strict` takes only a hardware GPU, and fails with it.
   */
  backend?: (typeof BACKENDS)[number];
  /** How many GPUs a search may use at once; 1 by default. */
  boards?: number;
  /** That of the host's library entry by default. */
  runtime?: Runtime;
}

let defaultRuntime: Runtime = { cores: 1, sharesMemory: true };

/** Called once by each host's library entry. */
export function setDefaultRuntime(runtime: Runtime): void {
  defaultRuntime = runtime;
}

export function runtimeOf(options: RunOptions): Runtime {
  return options.runtime ?? defaultRuntime;
}

const LONG_STRETCH_MS = 250;
let lastBreathMs = -Infinity;

/** Lets timers and signals be handled in the middle of work on the calling thread, and throws if it was aborted. */
export async function breathe(signal?: AbortSignal): Promise<void> {
  // One timer may fire before the host has looked for signals. Quick loops see them next time, and need no second.
  const timers = performance.now() - lastBreathMs > LONG_STRETCH_MS ? 2 : 1;
  for (let timer = 0; timer < timers; timer++) await new Promise((resolve) => setTimeout(resolve));
  lastBreathMs = performance.now();
  signal?.throwIfAborted();
}
