/** Node's threads, limits and GPUs, as the engine asks for them. */
import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { setAddressSpace } from '../../ts/compute/address-space';
import type { Runtime } from '../../ts/compute/runtime';
import { allotmentWarning } from './devices';
import { findAdapters } from './gpu';
import { allowedResources, limitedAddressSpace } from './limits';
import { COMPACT_MEMORY_FLAG, hasCompactMemory } from './relaunch';

/** Far more than a worker's compiled code takes. By default each reserves 512 MB of address space for it. */
const WORKER_CODE_MEGABYTES = 32;

/** `workerFile` is the built worker.ts. */
export function nodeRuntime(workerFile: URL): Runtime {
  // Node 20 has relaxed SIMD, but only behind this flag. Later versions have it on.
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--experimental-wasm-relaxed-simd');
  const advice = hasCompactMemory() ? undefined : `With ${COMPACT_MEMORY_FLAG}, Node 20.15 or later needs far less.`;
  setAddressSpace(limitedAddressSpace(advice));
  return {
    ...allowedResources(availableParallelism()),
    sharesMemory: true,
    findAdapters: (limit, wanted) => findAdapters(limit, wanted, new URL('deno.js', workerFile)),
    gpuWarning: allotmentWarning,
    spawnWorker() {
      // The caller's own flags, such as --input-type, may not suit a worker.
      const worker = new Worker(workerFile, {
        execArgv: [],
        resourceLimits: { codeRangeSizeMb: WORKER_CODE_MEGABYTES },
        workerData: { advice },
      });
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
