// The default runtime of the package in Node and Deno. scripts/modules.mjs adds the call.
import type { Runtime } from '../../ts/compute/runtime';
import { nodeRuntime } from './runtime';

export function hostRuntime(): Runtime {
  // This file is built into dist/modules/node/hosts/node, and the worker into dist.
  return nodeRuntime(new URL('../../../../node-worker.js', import.meta.url));
}
