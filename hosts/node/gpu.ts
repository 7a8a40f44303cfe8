import { readdirSync } from 'node:fs';
import type { Runtime } from '../../ts/compute/runtime';
import { messageOf } from '../../ts/errors';

const FASTEST: GPURequestAdapterOptions = { powerPreference: 'high-performance' };

/**
 * Linux reaches every GPU through a file in /dev: the kernel's own drivers', NVIDIA's, WSL's, Tegra's or Mali's.
 * Without one the drivers, which start slowly and noisily, are left alone.
 */
const GPU_DEVICE_FILE = /^(dri$|nvidia|dxg$|nvhost|nvgpu|mali)/;

/** Workgroup memory is then zeroed by a loop. SwiftShader's own way takes seconds a kernel to compile. */
const ZERO_BY_LOOP = 'disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension';

/** By adapter name. Dawn frees an instance, under the feet of its devices, once nothing refers to it. */
const instances = new Map<string, GPU>();

/** An instance that offers the first adapter whose name contains `name`. */
async function instanceFor(name: string): Promise<GPU> {
  const { create } = await import('webgpu').catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === 'ERR_MODULE_NOT_FOUND' ? 'is not installed' : `does not load (${messageOf(error)})`;
    throw new Error(`the optional package "webgpu" ${cause}`);
  });
  if (!instances.has(name)) instances.set(name, create(name ? [ZERO_BY_LOOP, `adapter=${name}`] : [ZERO_BY_LOOP]));
  return instances.get(name)!;
}

/** Dawn lists its adapters only in its complaint about a name that matches none. */
export function namesInComplaint(complaint: string): string[] {
  const names = [...new Set(Array.from(complaint.matchAll(/name: '(.*)'$/gm), ([, name]) => name))];
  // A name inside an earlier one would select that board again.
  return names.filter((name, index) => !names.slice(0, index).some((earlier) => earlier.includes(name)));
}

async function adapterNames(): Promise<string[]> {
  const instance = await instanceFor('(none)');
  return instance.requestAdapter(FASTEST).then(
    () => [],
    (error) => namesInComplaint(messageOf(error)),
  );
}

export const findAdapters: NonNullable<Runtime['findAdapters']> = async (limit, wanted) => {
  // Deno can import this library too, and has a WebGPU of its own.
  const builtIn = (globalThis as { navigator?: { gpu?: GPU } }).navigator?.gpu;
  if (builtIn) return [await builtIn.requestAdapter(FASTEST)].filter((adapter) => adapter !== null);

  if (
    wanted?.hardwareOnly &&
    process.platform === 'linux' &&
    !readdirSync('/dev').some((name) => GPU_DEVICE_FILE.test(name))
  ) {
    throw new Error('this machine has no GPU device in /dev');
  }
  const chosen = process.env.EWALD_GPU ?? '';
  const names = limit > 1 && !chosen ? await adapterNames() : [];
  const adapters: GPUAdapter[] = [];
  for (const name of names.length > 1 ? names.slice(0, limit) : [chosen]) {
    const adapter = await (await instanceFor(name)).requestAdapter(FASTEST).catch((error) => {
      const known = namesInComplaint(messageOf(error));
      throw known.length > 0
        ? new Error(`EWALD_GPU, "${name}", is in none of these names: ${known.join('; ')}`)
        : error;
    });
    if (adapter) adapters.push(adapter);
  }
  return adapters;
};
