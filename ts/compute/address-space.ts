/**
 * Shares out a process's address space where `ulimit -v` or a scheduler limits it. A WASM memory reserves its greatest
 * size when it is made, and that counts against the limit though none of it is touched.
 */
import { InputError } from '../errors';
import { formatBytes } from './threads';

export interface AddressSpace {
  limitBytes: number;
  /** What all threads together have left of the limit now. */
  freeBytes(): number;
  /** What else a user can do than raise the limit, as a sentence. */
  advice?: string;
}

/** Left for arrays and stacks, since the engine dies without a message when it finds no room for those. */
const SPARE_BYTES = 300e6;

let space: AddressSpace | undefined;
/** The main thread has few heaps, and they hold the volumes. */
let shareOfFree = 1 / 4;

/** Called by the host in each thread. */
export function setAddressSpace(limited: AddressSpace | undefined): void {
  space = limited;
}

/** Called in each of a pool's workers, so that together they leave over half of what they found. */
export function shareAddressSpace(threads: number): void {
  shareOfFree = 1 / (2 * threads + 2);
}

/** How much to reserve for a heap: what it is known to need, and a share of the rest. Infinity if there is no limit. */
export function grantedBytes(knownBytes: number): number {
  const rest = (space?.freeBytes() ?? Infinity) - SPARE_BYTES - knownBytes;
  if (rest < 0) throw outOfAddressSpace();
  return knownBytes + shareOfFree * rest;
}

export function outOfAddressSpace(): InputError {
  if (!space) return new InputError('There is not enough memory or address space for this job. Take fewer threads.');
  return new InputError(
    `This job does not fit the limit of ${formatBytes(space.limitBytes)} on its address space (ulimit -v, or a ` +
      `scheduler's limit on virtual memory). Raise the limit, or take fewer threads.${space.advice ? ` ${space.advice}` : ''}`,
  );
}
