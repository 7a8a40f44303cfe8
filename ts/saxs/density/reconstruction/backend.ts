/** Chooses the CPU or the GPU for the steps of a reconstruction. */
import { BackendLost } from '../../../compute/backend-lost';
import type { RunOptions } from '../../../compute/runtime';
import { chooseAdapters } from '../../../compute/webgpu/adapters';
import { Gpu } from '../../../compute/webgpu/gpu';
import { openGpuStepper } from './gpu-stepper';
import type { Field, Restraints, Stepper } from './stepper';

/**
 * Runs `work` with the stepper that `options` ask for. The field is up to date after each run of steps, so if the GPU
 * fails, `cpu` carries on from there.
 */
export async function withStepper<Result>(
  field: Field,
  restraints: Restraints,
  cpu: Stepper,
  options: RunOptions,
  work: (stepper: Stepper) => Promise<Result>,
): Promise<{ result: Result; backend: 'cpu' | 'gpu' }> {
  const [adapter] = (await chooseAdapters(options)).adapters;
  let gpu: Gpu | undefined;
  let onGpu: Stepper | undefined;
  let usesGpu = adapter !== undefined;
  const run: Stepper['run'] = async (steps) => {
    if (!usesGpu) return cpu.run(steps);
    try {
      gpu ??= await Gpu.open(adapter);
      onGpu ??= await openGpuStepper(gpu, field, restraints);
      return await onGpu.run(steps);
    } catch (error) {
      if (!(error instanceof BackendLost)) throw error;
      usesGpu = false;
      options.onNotice?.({ level: 'warning', text: `The GPU failed: ${error.message}. The CPU carries on.` });
      return cpu.run(steps);
    }
  };
  try {
    return { result: await work({ run }), backend: usesGpu ? 'gpu' : 'cpu' };
  } finally {
    gpu?.close();
  }
}
