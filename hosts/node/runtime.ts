import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import type { Runtime } from '../../ts/compute/runtime';
import { findAdapters } from './gpu';

/** `workerFile` is the built worker.ts. */
export function nodeRuntime(workerFile: URL): Runtime {
  // Node 20 has relaxed SIMD, but only behind this flag. Later versions have it on.
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--experimental-wasm-relaxed-simd');
  return {
    cores: availableParallelism(),
    sharesMemory: true,
    findAdapters,
    spawnWorker() {
      // The caller's own flags, such as --input-type, may not suit a worker.
      const worker = new Worker(workerFile, { execArgv: [] });
      return {
        post: (message) => worker.postMessage(message),
        onMessage: (listener) => void worker.on('message', listener),
        onFailure(listener) {
          worker.on('error', listener);
          worker.on('exit', (status) => listener(new Error(`it ended with status ${status}`)));
        },
        terminate: () => void worker.terminate(),
      };
    },
  };
}
