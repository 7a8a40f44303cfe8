/** Lists the back ends that `doctor` and `bench` try. */
import type { Correlator, CorrelatorSetup } from '../../compute/correlator';
import { runtimeOf, type RunOptions } from '../../compute/runtime';
import { openCpuCorrelator } from '../../compute/wasm/correlator';
import { isSoftware, listAdapters, nameOf } from '../../compute/webgpu/adapters';
import { openGpuCorrelator, type GpuCorrelator } from '../../compute/webgpu/search/correlator';

const MAX_BOARDS = 16;

/** A back end that this machine offers. */
export interface Candidate<Opened = Correlator> {
  description: { backend: 'cpu' | 'gpu'; name: string; software?: boolean; limits?: Record<string, number> };
  /** Can be called once. */
  open(setup: CorrelatorSetup): Promise<Opened>;
}

export function cpuCandidate(options: RunOptions): Candidate {
  const threads = options.threads ?? runtimeOf(options).cores;
  return {
    description: { backend: 'cpu', name: `WebAssembly SIMD, ${threads} thread${threads === 1 ? '' : 's'}` },
    open: (setup) => openCpuCorrelator(setup, options),
  };
}

/** Every adapter, software ones too, or the reason why there is none. */
export async function gpuCandidates(
  options: RunOptions,
): Promise<{ gpus: Candidate<GpuCorrelator>[]; whyNoGpu?: string }> {
  const { adapters, reason } = await listAdapters(options, MAX_BOARDS, false);
  const gpus = adapters.map((adapter): Candidate<GpuCorrelator> => {
    const { maxStorageBufferBindingSize: bindingBytes, maxComputeWorkgroupStorageSize: workgroupBytes } =
      adapter.limits;
    const limits = { bindingBytes, workgroupBytes };
    return {
      description: { backend: 'gpu', name: nameOf(adapter), software: isSoftware(adapter), limits },
      open: (setup) => openGpuCorrelator(adapter, setup),
    };
  });
  return { gpus, whyNoGpu: gpus.length === 0 ? reason : undefined };
}

export function labelOf({ backend, name, software }: Candidate['description']): string {
  return `${backend.toUpperCase()}: ${name}${software ? ', a software adapter' : ''}`;
}
