/** Chooses the radices, threads and workgroup memory for a transform of one length. */
import { BackendLost } from '../../backend-lost';

/** A butterfly of this size keeps 64 floats in registers. */
const MAX_RADIX = 16;
/** WebGPU's default limit, and about the size at which GPUs keep most workgroups in flight. */
const MAX_THREADS = 256;
/** The widest group of threads that a GPU runs in step. A smaller workgroup leaves some of them idle. */
const FULL_WAVE_THREADS = 64;
const MAX_LINES = 8;
/** Four neighbouring lines are read 64 bytes at a time, and two 32 bytes, which is the least that a GPU fetches. */
const AMPLE_LINES = 4;
/** The longest line of which two fit a workgroup's threads and registers. */
const MAX_PAIRED_LENGTH = (MAX_RADIX * MAX_THREADS) / 2;
/** A workgroup that takes more of its memory than this leaves room for few others. */
const MODEST_BYTES = 16384;

/**
 * How a workgroup transforms lines of one length. An element is a vec4f: two complex numbers, transformed side by
 * side. Elements stay in registers, and workgroup memory only carries them from one stage's threads to the next's.
 */
export interface LinePlan {
  length: number;
  /** One for each stage, largest first. */
  radices: number[];
  threadsPerLine: number;
  linesPerWorkgroup: number;
  /** How many of an element's four floats pass through workgroup memory at a time. */
  floatsPerRound: 1 | 2 | 4;
  /** A line's room in workgroup memory, with the gaps that keep threads off each other's banks. */
  paddedLength: number;
}

function* factorisations(length: number, largest: number): Generator<number[]> {
  if (length === 1) yield [];
  for (let radix = Math.min(length, largest); radix > 1; radix--) {
    if (length % radix === 0) for (const rest of factorisations(length / radix, radix)) yield [radix, ...rest];
  }
}

/** `length` is at least 2. Throws BackendLost if it has a prime factor above 13, or is too long for the memory. */
export function planLine(length: number, workgroupBytes: number): LinePlan {
  // The fewest stages, then the most even ones, since a stage with a larger radix leaves threads idle.
  const [radices] = [...factorisations(length, MAX_RADIX)].sort(
    (a, b) => a.length - b.length || b.at(-1)! - a.at(-1)! || a[0] - b[0],
  );
  if (!radices) throw new BackendLost(`a transform of ${length} points has a prime factor above 13`);

  const mostButterflies = length / radices.at(-1)!;
  const paddedLength = length + mostButterflies;
  const bytesFor = (lines: number, floats: number): number => 4 * floats * lines * paddedLength;
  if (bytesFor(1, 1) > workgroupBytes) {
    throw new BackendLost(`a line of ${length} points does not fit its ${workgroupBytes} bytes of workgroup memory`);
  }

  let lines = length <= MAX_PAIRED_LENGTH && bytesFor(2, 1) <= workgroupBytes ? 2 : 1;
  const mostThreads = MAX_THREADS / lines;
  const evenShare = Math.ceil(mostButterflies / Math.ceil(mostButterflies / mostThreads));
  // Two of the largest butterflies would overflow a thread's registers.
  const threadsPerLine = Math.max(evenShare, Math.min(mostThreads, length / radices[0]));
  const wantsMore = (): boolean =>
    lines < AMPLE_LINES || (lines < MAX_LINES && lines * threadsPerLine < FULL_WAVE_THREADS);
  while (wantsMore() && 2 * lines * threadsPerLine <= MAX_THREADS && bytesFor(2 * lines, 2) <= MODEST_BYTES) lines *= 2;

  const ampleBytes = lines > 1 ? MODEST_BYTES : workgroupBytes;
  const floatsPerRound = bytesFor(lines, 4) <= ampleBytes ? 4 : bytesFor(lines, 2) <= workgroupBytes ? 2 : 1;
  return { length, radices, threadsPerLine, linesPerWorkgroup: lines, floatsPerRound, paddedLength };
}
