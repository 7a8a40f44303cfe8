import fc from 'fast-check';
import { expect } from 'vitest';
import { InputError } from '../../ts/errors';

/** Of damaged inputs, at least this share is still good. A reader that refuses nearly all has become too strict. */
const LEAST_ACCEPTED = 0.02;

/**
 * Gives `numRuns` of `inputs` to `read`, which may be asynchronous. Each must give an InputError, or a result for which
 * `holds(result, input)` is true. Some must give a result, since refusing everything would otherwise pass.
 */
export async function fuzz(inputs, read, holds, numRuns = Number(process.env.EWALD_FUZZ_RUNS ?? 2000)) {
  let accepted = 0;
  async function isHandled(input) {
    let result;
    try {
      result = await read(input);
    } catch (error) {
      if (error instanceof InputError) return true;
      throw error;
    }
    accepted++;
    return holds(result, input);
  }
  await fc.assert(fc.asyncProperty(inputs, isHandled), { numRuns });
  expect(accepted / numRuns, 'the share of inputs that were accepted').toBeGreaterThan(LEAST_ACCEPTED);
}

export function isFiniteThroughout(value) {
  if (typeof value === 'number') return Number.isFinite(value);
  return typeof value !== 'object' || Object.values(value ?? {}).every(isFiniteThroughout);
}

/** A file with up to three bytes changed, and sometimes cut short. */
export function damagedBytes(original) {
  const place = fc.nat(original.length - 1);
  const changes = fc.array(fc.tuple(place, fc.oneof(fc.nat(255), fc.nat(9), fc.integer({ min: 45, max: 57 }))), {
    maxLength: 3,
  });
  const length = fc.oneof({ weight: 4, arbitrary: fc.constant(original.length) }, { weight: 1, arbitrary: place });
  return fc.tuple(changes, length).map(([edits, end]) => {
    const bytes = Uint8Array.from(original);
    for (const [at, byte] of edits) bytes[at] = byte;
    return bytes.subarray(0, end);
  });
}
