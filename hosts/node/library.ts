import { setDefaultRuntime } from '../../ts/compute/runtime';
import { nodeRuntime } from './runtime';

setDefaultRuntime(nodeRuntime(new URL('node-worker.js', import.meta.url)));

export * from '../../ts/index';
