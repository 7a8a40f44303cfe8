import fc from 'fast-check';
import { nodeRuntime } from '../../hosts/node/runtime';
import { setDefaultRuntime } from '../../ts/compute/runtime';

fc.configureGlobal({ seed: 1921 });
setDefaultRuntime(nodeRuntime(new URL('../../dist/node-worker.js', import.meta.url)));
