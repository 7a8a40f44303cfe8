import { chooseAdapters } from '../../../ts/compute/webgpu/adapters';
import { openGpuCorrelator } from '../../../ts/compute/webgpu/search/correlator';
import { describeCorrelator } from '../../support/correlator-contract';
import { gpuOptions } from '../../support/gpu';

describeCorrelator('WebGPU', async (setup, context) =>
  openGpuCorrelator((await chooseAdapters(await gpuOptions(context))).adapters[0], setup),
);
