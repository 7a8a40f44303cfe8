// Loaded with `node --import`, this gives Ewald Dawn's null device, which checks every call and computes nothing.
// POLL_MS makes it a host that looks for finished work only that often.
import { setTimeout as sleep } from 'node:timers/promises';
import { create, globals } from 'webgpu';

const pollMs = Number(process.env.POLL_MS ?? 0);
const { mapAsync, getMappedRange } = globals.GPUBuffer.prototype;

globals.GPUBuffer.prototype.mapAsync = async function (...args) {
  await mapAsync.apply(this, args);
  if (pollMs > 0) await sleep(pollMs - (performance.now() % pollMs));
};

// The null device copies nothing, so what is read back would be whatever its memory last held.
globals.GPUBuffer.prototype.getMappedRange = function (...args) {
  const range = getMappedRange.apply(this, args);
  new Uint8Array(range).fill(0);
  return range;
};

Object.defineProperty(globalThis, 'navigator', { value: { gpu: create(['backend=null']) } });
