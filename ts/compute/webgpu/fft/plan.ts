import { BackendLost } from '../../backend-lost';

/** A butterfly of this size keeps 64 floats in registers. */
const MAX_RADIX = 16;
/** WebGPU's default limit, and about the size at which GPUs keep most workgroups in flight. */
const MAX_THREADS = 256;
const MAX_LINES = 8;
/** Short lines share a workgroup as long as they stay within the default limit on its memory. */
const SHARED_LINES_BYTES = 16384;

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
  const threadsPerLine = Math.ceil(mostButterflies / Math.ceil(mostButterflies / MAX_THREADS));
  const paddedLength = length + mostButterflies;
  const floatsPerRound = ([4, 2, 1] as const).find((floats) => 4 * floats * paddedLength <= workgroupBytes);
  if (!floatsPerRound) {
    throw new BackendLost(`a line of ${length} points does not fit its ${workgroupBytes} bytes of workgroup memory`);
  }
  const room = Math.min(MAX_LINES, MAX_THREADS / threadsPerLine, SHARED_LINES_BYTES / (16 * paddedLength));
  const linesPerWorkgroup = 2 ** Math.floor(Math.log2(Math.max(1, room)));
  return { length, radices, threadsPerLine, linesPerWorkgroup, floatsPerRound, paddedLength };
}
