/** Chooses how many threads a job takes, from the cores and the memory that it is allowed. */
import { format } from 'd3-format';
import { runtimeOf, type RunOptions } from './runtime';

/** Estimates of memory may be a quarter too low. */
const USABLE_SHARE = 0.8;
/** The address space that a thread reserves and never fills: its code, its stack and its own pool of the allocator. */
const IDLE_ADDRESS_BYTES_PER_THREAD = 300e6;
/** Heaps reserve their address space before they know their size, so only about this share of it gets filled. */
const FILLED_ADDRESS_SHARE = 0.5;

export const formatBytes = (bytes: number): string => format('.2s')(bytes).replace(/[a-z]?$/i, ' $&B');

/**
 * `options.threads` if that is given, and otherwise as many of the cores as the memory has room for, at least one.
 * `bytesOn` is the job's peak memory on so many threads. Says so when memory decides, and warns when the job is
 * unlikely to fit.
 */
export function threadsFor(bytesOn: (threads: number) => number, options: RunOptions = {}): number {
  const { cores, memoryBytes = Infinity, addressSpaceBytes = Infinity } = runtimeOf(options);
  const limitPassedOn = (threads: number): string | undefined => {
    const bytes = bytesOn(threads);
    if (bytes + threads * IDLE_ADDRESS_BYTES_PER_THREAD > FILLED_ADDRESS_SHARE * addressSpaceBytes)
      return `${formatBytes(addressSpaceBytes)} of address space (ulimit -v)`;
    return bytes > USABLE_SHARE * memoryBytes ? `${formatBytes(memoryBytes)} of memory` : undefined;
  };
  const wanted = options.threads ?? cores;
  if (!limitPassedOn(wanted)) return wanted;
  let fitting = 0;
  while (!limitPassedOn(fitting + 1)) fitting++;
  const limit = limitPassedOn(fitting + 1);
  const threads = options.threads ?? Math.max(1, fitting);

  if (threads > fitting) {
    const remedy = fitting >= 1 ? `Take at most ${fitting}` : 'Give it more';
    const text = `On ${threads} thread(s) this job needs about ${formatBytes(bytesOn(threads))}, and may not fit the ${limit} that it is allowed. ${remedy}.`;
    options.onNotice?.({ level: 'warning', text });
  } else {
    options.onNotice?.({ level: 'info', text: `Taking ${threads} of ${cores} cores, to fit the ${limit}.` });
  }
  return threads;
}
