/** What a browser gives the engine: its cores, workers and GPU. */
import type { Runtime, WorkerPort } from '../../ts/compute/runtime';

async function findAdapters(): Promise<GPUAdapter[]> {
  if (!navigator.gpu) {
    throw new Error(
      isSecureContext ? 'this browser has no WebGPU' : 'browsers offer WebGPU only to pages on https or localhost',
    );
  }
  // A browser offers one adapter, whatever the machine has.
  const adapter = await navigator.gpu.requestAdapter({ powerPreference: 'high-performance' });
  return adapter ? [adapter] : [];
}

function startWorker(url: string): WorkerPort {
  const worker = new Worker(url);
  return {
    post: (message) => worker.postMessage(message),
    onMessage: (listener) => worker.addEventListener('message', ({ data }) => listener(data)),
    onFailure(listener) {
      worker.addEventListener('error', (event) => {
        event.preventDefault();
        // A worker that was not allowed to start gives no message.
        listener(new Error(event.message ?? 'it did not start. The page\'s policy must allow "worker-src blob:"'));
      });
      worker.addEventListener('messageerror', () => listener(new Error('its answer did not fit in memory')));
    },
    terminate: () => worker.terminate(),
  };
}

/**
 * For a page or a worker. `workerSource` is a script that calls `serveTasks`. A worker made from text needs no second
 * file, and starts even where the page took its script from another site.
 */
export function browserRuntime(workerSource: string): Runtime {
  let url: string | undefined;
  return {
    cores: navigator.hardwareConcurrency || 1,
    sharesMemory: crossOriginIsolated,
    findAdapters,
    spawnWorker: () =>
      startWorker((url ??= URL.createObjectURL(new Blob([workerSource], { type: 'text/javascript' })))),
  };
}
