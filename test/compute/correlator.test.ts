import { runtimeOf } from '../../ts/compute/runtime';
import { openCpuCorrelator } from '../../ts/compute/wasm/correlator';
import { describeCorrelator } from '../support/correlator-contract';

describeCorrelator('threads that share memory', (setup) => openCpuCorrelator(setup, { threads: 2 }));
describeCorrelator('threads that share nothing', (setup) =>
  openCpuCorrelator(setup, { threads: 2, runtime: { ...runtimeOf({}), sharesMemory: false } }),
);
