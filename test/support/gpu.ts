import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { runtimeOf } from '../../ts/compute/runtime';
import { need } from './environment';

const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';

// Mesa complains without it.
process.env.XDG_RUNTIME_DIR ??= tmpdir();

/** Deno's environment: it finds lavapipe by itself. */
export const DENO_ENVIRONMENT = { ...process.env };

// Dawn refuses Debian's lavapipe, so without a board it is pointed at Chromium's adapter. Child processes inherit this.
if (!existsSync('/dev/dri') && !existsSync('/dev/nvidiactl') && existsSync(SWIFTSHADER)) {
  process.env.VK_ICD_FILENAMES ??= SWIFTSHADER;
}

/** A fresh adapter. Skips the test if there is none. */
async function testAdapter(context) {
  const [adapter] = await runtimeOf({})
    .findAdapters(1)
    .catch(() => []);
  need(context, adapter, 'a WebGPU adapter');
  return adapter;
}

/**
 * An adapter whose device has WebGPU's default limits, unless `raisedLimits` is set. `onDevice` sees the device as it
 * is made, and `info` replaces what the adapter says of itself.
 */
export async function limitedAdapter(context, { raisedLimits = false, onDevice, info } = {}) {
  const adapter = await testAdapter(context);
  async function requestDevice(descriptor) {
    const device = await adapter.requestDevice(raisedLimits ? descriptor : {});
    onDevice?.(device);
    return device;
  }
  return { info: info ?? adapter.info, limits: adapter.limits, requestDevice };
}

/** Run options for the GPU, on a host that offers `boards` such adapters. */
export async function gpuOptions(context, { boards = 1, ...adapterOptions } = {}) {
  await testAdapter(context);
  const findAdapters = (limit) =>
    Promise.all(Array.from({ length: Math.min(limit, boards) }, () => limitedAdapter(context, adapterOptions)));
  return { backend: 'gpu', runtime: { ...runtimeOf({}), findAdapters } };
}
