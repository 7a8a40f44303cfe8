/** MRC2014 makes the bytes of mode 0 signed, but many programs write them unsigned and say nothing of it. */

/** Unsigned values that are read as signed jump by 256 where they pass 127, which at least doubles their variance. */
const VARIANCE_RATIO = 2;

function varianceOf(counts: Float64Array, valueOf: (byte: number) => number): number {
  const average = (term: (value: number) => number): number =>
    counts.reduce((sum, count, byte) => sum + count * term(valueOf(byte)), 0) / counts.reduce((a, b) => a + b);
  const mean = average((value) => value);
  return average((value) => (value - mean) ** 2);
}

/** Whether the values themselves show that they are unsigned. */
export function areUnsigned(data: Uint8Array): boolean {
  const counts = new Float64Array(256);
  for (let index = 0; index < data.length; index++) counts[data[index]]++;
  const levels = counts.filter((count) => count > 0).length;
  // A mask of 0 and 255, and not of 0 and -1. The variance of any other mask says nothing.
  if (levels <= 2) return counts[0] > 0 && counts[255] > 0;
  const asSigned = varianceOf(counts, (byte) => (byte < 128 ? byte : byte - 256));
  const asUnsigned = varianceOf(counts, (byte) => byte);
  // Signed values that fill their range, as in a soft mask from -128 to 127, are many at the ends and few next to them.
  const atEnds = counts[127] + counts[128];
  return asSigned > VARIANCE_RATIO * asUnsigned && atEnds < data.length / 2;
}
