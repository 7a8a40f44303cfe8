/** Chooses how many threads a job takes, from the cores and the memory that it is allowed. */
import { format } from 'd3-format';
import { runtimeOf, type RunOptions } from './runtime';

/** A job's peak memory is `fixedBytes + threads × bytesPerThread`. */
export interface MemoryNeed {
  fixedBytes: number;
  bytesPerThread: number;
}

/** Estimates of memory may be a quarter too low. */
const USABLE_SHARE = 0.8;
/** The address space that a thread reserves and never fills: its code, its stack and its own pool of the allocator. */
const IDLE_ADDRESS_BYTES_PER_THREAD = 300e6;
/** Heaps reserve their address space before they know their size, so only about this share of it gets filled. */
const FILLED_ADDRESS_SHARE = 0.5;

export const formatBytes = (bytes: number): string => format('.2s')(bytes).replace(/[a-z]?$/i, ' $&B');

/**
 * `options.threads` if that is given, and otherwise as many of the cores as the memory has room for, at least one.
 * Says so when memory decides, and warns when the job is unlikely to fit.
 */
export function threadsFor({ fixedBytes, bytesPerThread }: MemoryNeed, options: RunOptions = {}): number {
  const { cores, memoryBytes = Infinity, addressSpaceBytes = Infinity } = runtimeOf(options);
  const inMemory = (USABLE_SHARE * memoryBytes - fixedBytes) / Math.max(1, bytesPerThread);
  const inAddressSpace =
    (FILLED_ADDRESS_SHARE * addressSpaceBytes - fixedBytes) / (bytesPerThread + IDLE_ADDRESS_BYTES_PER_THREAD);
  const fitting = Math.floor(Math.min(inMemory, inAddressSpace));
  const threads = options.threads ?? Math.max(1, Math.min(cores, fitting));
  const limit =
    inMemory <= inAddressSpace
      ? `${formatBytes(memoryBytes)} of memory`
      : `${formatBytes(addressSpaceBytes)} of address space (ulimit -v)`;

  if (threads > fitting) {
    const need = formatBytes(fixedBytes + threads * bytesPerThread);
    const remedy = fitting >= 1 ? `Take at most ${fitting}` : 'Give it more';
    const text = `On ${threads} thread(s) this job needs about ${need}, and may not fit the ${limit} that it is allowed. ${remedy}.`;
    options.onNotice?.({ level: 'warning', text });
  } else if (options.threads === undefined && threads < cores) {
    options.onNotice?.({ level: 'info', text: `Taking ${threads} of ${cores} cores, to fit the ${limit}.` });
  }
  return threads;
}
