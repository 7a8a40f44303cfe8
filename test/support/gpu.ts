import { existsSync } from 'node:fs';
import { runtimeOf } from '../../ts/compute/runtime';
import { need } from './environment';

const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';

/** Deno's environment: it finds lavapipe by itself. */
export const DENO_ENVIRONMENT = { ...process.env };

// Dawn refuses Debian's lavapipe, so without a board it is pointed at Chromium's adapter. Child processes inherit this.
if (!existsSync('/dev/dri') && !existsSync('/dev/nvidiactl') && existsSync(SWIFTSHADER)) {
  process.env.VK_ICD_FILENAMES ??= SWIFTSHADER;
}

/** A fresh adapter. Skips the test if there is none. */
export async function testAdapter(context) {
  const [adapter] = await runtimeOf({})
    .findAdapters(1)
    .catch(() => []);
  need(context, adapter, 'a WebGPU adapter');
  return adapter;
}

/**
 * Run options for the GPU. Its devices have WebGPU's default limits, unless `raisedLimits` is set. `onDevice` sees
 * each device as it is made, `info` replaces what the adapter says of itself, and it is offered `boards` times.
 */
export async function gpuOptions(context, { raisedLimits = false, onDevice, info, boards = 1 } = {}) {
  await testAdapter(context);
  async function wrappedAdapter() {
    const adapter = await testAdapter(context);
    async function requestDevice(descriptor) {
      const device = await adapter.requestDevice(raisedLimits ? descriptor : {});
      onDevice?.(device);
      return device;
    }
    return { info: info ?? adapter.info, limits: adapter.limits, requestDevice };
  }
  const findAdapters = (limit) => Promise.all(Array.from({ length: Math.min(limit, boards) }, wrappedAdapter));
  return { backend: 'gpu', runtime: { ...runtimeOf({}), findAdapters } };
}
