/** Runs a stage after the scan on all threads, which share the template's transform, and saves its outputs as it goes. */
import { withPool, type Task, type WorkerPool } from '../../compute/pool';
import { runtimeOf, type RunOptions } from '../../compute/runtime';
import type { HeldVolume } from '../../compute/wasm/band';
import { Heap } from '../../compute/wasm/heap';
import { COMMIT_SECONDS, secondsNow } from '../scan/loop';
import type { Lease, VolumeHeap } from '../template/volume-heap';

/** Keeps the outputs of each stage, so that a stopped search carries on. They are plain data, which JSON holds exactly. */
export interface StageStore {
  /** The time between saves; 30 by default. */
  saveSeconds?: number;
  /** The stage's outputs so far, in order. */
  load(stage: string): Promise<unknown[]>;
  /** Adds those from index `first` on. */
  save(stage: string, first: number, outputs: unknown[]): Promise<void>;
}

export interface StageOptions extends RunOptions {
  store?: StageStore;
}

export interface Opening<Setup> {
  setup: Setup;
  volume: HeldVolume;
  /** A part of the volume's own heap, or, where memory cannot be shared, a copy of its values. */
  place: { memory: WebAssembly.Memory; lease: Lease } | Float32Array;
}

export interface Stage<Setup, Output> {
  /** For the progress. */
  name: string;
  unit: string;
  /** For the store, where a search has two stages of one name. */
  key?: string;
  volumes: VolumeHeap;
  open: Task<Opening<Setup>, void>;
  /** Called only if there is work left. */
  setup(): { setup: Setup; bytesPerThread: number };
  count: number;
  /** The progress when so many items are done; that number by default. */
  doneAfter?(items: number): number;
  run(pool: WorkerPool, item: number): Promise<Output>;
  /** Called for each output, in order, and returns what the progress shows as found. */
  foundWith?(output: Output): { x: number; y: number; score: number }[];
}

/** Where every thread needs its own copy of the volume, all copies stay under this. */
const COPIES_BYTES = 1.5e9;

export function heapAndVolumeOf({ volume, place }: Opening<unknown>): { heap: Heap; volume: HeldVolume } {
  if ('memory' in place) return { heap: new Heap(place.memory, place.lease.start, place.lease.end), volume };
  const heap = new Heap();
  return { heap, volume: { ...volume, address: heap.array(Float32Array, place).byteOffset } };
}

/** Returns the outputs in the order of their items, whatever the threads. */
export async function runStage<Setup, Output>(stage: Stage<Setup, Output>, options: StageOptions): Promise<Output[]> {
  const { name, key = name, count, volumes, doneAfter = (items) => items } = stage;
  const { store } = options;
  const outputs = ((await store?.load(key)) ?? []) as Output[];
  if (outputs.length >= count) return outputs;
  let found: ReturnType<NonNullable<typeof stage.foundWith>> | undefined;
  for (const output of outputs) found = stage.foundWith?.(output);
  let saved = outputs.length;
  let savedSeconds = secondsNow();
  const save = async (): Promise<void> => {
    if (outputs.length > saved) await store?.save(key, saved, outputs.slice(saved));
    saved = outputs.length;
    savedSeconds = secondsNow();
  };

  const { setup, bytesPerThread } = stage.setup();
  const { cores, sharesMemory } = runtimeOf(options);
  const fitting = sharesMemory ? volumes.heap.freeBytes / bytesPerThread : COPIES_BYTES / volumes.values.byteLength;
  const threads = Math.max(1, Math.min(options.threads ?? cores, count - outputs.length, Math.floor(fitting)));
  const leases: Lease[] = [];
  try {
    await withPool({ ...options, threads }, async (pool) => {
      const copy = sharesMemory ? undefined : volumes.values.slice();
      await pool.runOnEach(stage.open, () => {
        if (copy) return { setup, volume: volumes.volume, place: copy };
        leases.push(volumes.lease(bytesPerThread));
        return { setup, volume: volumes.volume, place: { memory: volumes.heap.memory, lease: leases.at(-1)! } };
      });
      // Only a few inputs exist at a time.
      const underWay: Promise<Output>[] = [];
      while (outputs.length < count) {
        while (underWay.length < 4 * threads && outputs.length + underWay.length < count) {
          underWay.push(stage.run(pool, outputs.length + underWay.length));
          // A failure surfaces when its item is awaited; those behind it fail unseen.
          underWay.at(-1)!.catch(() => undefined);
        }
        outputs.push(await underWay.shift()!);
        found = stage.foundWith?.(outputs.at(-1)!);
        options.onProgress?.({
          stage: name,
          done: doneAfter(outputs.length),
          total: doneAfter(count),
          unit: stage.unit,
          ...(found && { found }),
        });
        if (secondsNow() - savedSeconds >= (store?.saveSeconds ?? COMMIT_SECONDS)) await save();
      }
    });
    // A thread that was stopped may write on for a moment, so only a finished stage gives its memory back.
    for (const lease of leases) volumes.giveBack(lease);
  } finally {
    await save();
  }
  return outputs;
}
