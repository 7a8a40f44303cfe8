/** Deno's threads, limits and GPU, as the engine asks for them. */
import { setAddressSpace } from '../../ts/compute/address-space';
import type { Runtime } from '../../ts/compute/runtime';
import { allotmentWarning } from '../node/devices';
import { allowedResources, limitedAddressSpace } from '../node/limits';

async function findAdapters(): Promise<GPUAdapter[]> {
  if (!navigator.gpu) throw new Error('Deno was started without --unstable-webgpu');
  // Deno offers one adapter, whatever the machine has.
  const adapter = await navigator.gpu.requestAdapter({ powerPreference: 'high-performance' });
  return adapter ? [adapter] : [];
}

/** `workerFile` is the built worker.ts. */
export function denoRuntime(workerFile: URL): Runtime {
  setAddressSpace(limitedAddressSpace());
  return {
    ...allowedResources(navigator.hardwareConcurrency),
    sharesMemory: true,
    findAdapters,
    gpuWarning: allotmentWarning,
    spawnWorker() {
      const worker = new Worker(workerFile, { type: 'module' });
      return {
        post: (message) => worker.postMessage(message),
        onMessage: (listener) => worker.addEventListener('message', ({ data }) => listener(data)),
        onFailure: (listener) =>
          worker.addEventListener('error', (event) => {
            event.preventDefault();
            listener(new Error(event.message));
          }),
        terminate: () => worker.terminate(),
      };
    },
  };
}
