/** Finds WebGPU adapters through the optional package "webgpu", which is Dawn, and says why when it finds none. */
import { fileURLToPath } from 'node:url';
import { GpuOutOfReach } from '../../ts/compute/runtime';
import { isSoftware } from '../../ts/compute/webgpu/adapters';
import { messageOf } from '../../ts/errors';
import { DENO_FLAGS } from '../../ts/runs/host';
import { driverAdvice, gpuDevices } from './devices';

const FASTEST: GPURequestAdapterOptions = { powerPreference: 'high-performance' };

/** Workgroup memory is then zeroed by a loop. SwiftShader's own way takes seconds a kernel to compile. */
const ZERO_BY_LOOP = 'disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension';

/** By adapter name. Dawn frees an instance, under the feet of its devices, once nothing refers to it. */
const instances = new Map<string, GPU>();

/** Why the package does not load, as a clause, and how to reach a GPU without it. */
export function explainLoadFailure(error: NodeJS.ErrnoException, denoFile: string): string {
  const [firstLine] = messageOf(error).split('\n');
  const version = /GLIBC(XX)?_[\d.]+/.exec(firstLine)?.[0];
  let cause = `does not load (${firstLine})`;
  if (error.code === 'ERR_MODULE_NOT_FOUND') cause = 'is not installed';
  else if (version) cause = `needs ${version}, which this system's libraries lack, as on RHEL and Rocky 8 and 9`;
  else if (/built for (macOS|Mac OS)/.test(messageOf(error))) cause = 'needs a newer macOS';
  const command = `npx deno run ${DENO_FLAGS.join(' ')} "${denoFile}"`;
  return `the optional package "webgpu" ${cause}. Deno reaches a GPU without it: in place of ewald, run ${command}`;
}

/** An instance that offers the first adapter whose name contains `name`. */
async function instanceFor(name: string): Promise<GPU> {
  const { create } = await import('webgpu');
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

async function dawnAdapters(limit: number): Promise<GPUAdapter[]> {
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
}

/** As `Runtime.findAdapters`. `denoFile` is the command line for Deno. */
export async function findAdapters(
  limit: number,
  wanted: { hardwareOnly: boolean } | undefined,
  denoFile: URL,
): Promise<GPUAdapter[]> {
  // Deno can import this library too, and has a WebGPU of its own.
  const builtIn = (globalThis as { navigator?: { gpu?: GPU } }).navigator?.gpu;
  if (builtIn) return [await builtIn.requestAdapter(FASTEST)].filter((adapter) => adapter !== null);

  // Only Linux tells. With no device there, the drivers, which start slowly and noisily, are left alone.
  const devices = process.platform === 'linux' ? gpuDevices() : undefined;
  if (wanted?.hardwareOnly && devices?.length === 0)
    throw new Error('this machine has no GPU device in /dev that may be opened');
  await import('webgpu').catch((error: NodeJS.ErrnoException) => {
    throw new GpuOutOfReach(explainLoadFailure(error, fileURLToPath(denoFile)));
  });
  const adapters = await dawnAdapters(limit);
  if (devices?.length && adapters.every(isSoftware) && (wanted?.hardwareOnly || adapters.length === 0)) {
    throw new GpuOutOfReach(`WebGPU does not find the GPU behind ${devices[0]}: ${driverAdvice(devices)}`);
  }
  return adapters;
}
