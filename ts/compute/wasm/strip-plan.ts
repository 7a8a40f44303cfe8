/** The tables for Fourier transforms of strips: several lines that lie side by side in the lanes of a vector. */
import type { Heap } from './heap';
import { areCoprime, stagesOf, type Stages } from './radices';

/** Bytes in one element of a strip: four real parts, then four imaginary parts. See assembly/fft/strip.ts. */
export const ELEMENT_BYTES = 32;

/** A vector holds four floats, or, in the screen, eight 16-bit integers. */
export type Lanes = 'floats' | 'integers';

/** The tables of a forward transform of strips. */
export interface StripPlan {
  length: number;
  /** Of the stages, for the kernels. */
  address: number;
  radices: number[];
  /** The sample that must stand at each position before the transform. */
  inputAt: number[];
  /** The frequency that stands at each position after it. */
  outputAt: number[];
  /** The inverse of `outputAt`, in bytes. */
  outputOffsets: number[];
}

/** For each value of a permutation, the byte offset in a strip of the position that holds it. */
export function offsetsOf(valueAt: readonly number[]): number[] {
  const offsets = new Array<number>(valueAt.length);
  valueAt.forEach((value, position) => (offsets[value] = position * ELEMENT_BYTES));
  return offsets;
}

/** The twiddles for joining `radix` transforms, in the order in which the stage before, of `earlierRadix`, makes them. */
function writeTwiddles(heap: Heap, frequencies: number[], earlierRadix: number, radix: number, lanes: Lanes): number {
  const span = frequencies.length;
  const table = heap.array(Float32Array, 2 + 2 * radix * span);
  for (let entry = 0; entry < radix * span; entry++) {
    const branch = Math.floor(entry / span);
    const butterfly = Math.floor((entry % span) / earlierRadix);
    const output = entry % earlierRadix;
    const angle = (-2 * Math.PI * branch * frequencies[butterfly + (output * span) / earlierRadix]) / (radix * span);
    table[2 + 2 * entry] = Math.cos(angle);
    table[3 + 2 * entry] = Math.sin(angle);
  }
  if (lanes === 'integers') {
    // Each float's place takes its fraction twice, so that the same load fills a vector.
    const fractions = heap.view(Int16Array, table.byteOffset, 2 * table.length);
    table.forEach((value, at) => fractions.fill(Math.round(32767 * value), 2 * at, 2 * at + 2));
  }
  heap.view(Uint32Array, table.byteOffset, 1)[0] = table.byteOffset + table.byteLength;
  return table.byteOffset;
}

/** `length` has no prime factor above 7. */
export function planStrips(
  heap: Heap,
  length: number,
  { radices }: Stages = stagesOf(length),
  lanes: Lanes = 'floats',
): StripPlan {
  const words = [length, radices.length];
  let inputAt = [0];
  let outputAt = [0];
  // Each stage joins `radix` transforms of `span` points, which lie one after another, into one.
  for (const radix of radices) {
    const span = inputAt.length;
    const joined = radix * span;
    const coprime = areCoprime(radix, span);
    const branches = Array.from({ length: radix }, (_, branch) => branch);
    if (!coprime) words[words.length - 1] = writeTwiddles(heap, outputAt, words[words.length - 3], radix, lanes);
    words.push(radix, span * ELEMENT_BYTES, 0);
    const joinedFrequency = (branch: number, frequency: number): number =>
      frequency + span * (coprime ? branches.find((turn) => (frequency + span * turn) % radix === branch)! : branch);
    inputAt = branches.flatMap((branch) =>
      inputAt.map((sample) => (branch * (coprime ? span : 1) + radix * sample) % joined),
    );
    outputAt = branches.flatMap((branch) => outputAt.map((frequency) => joinedFrequency(branch, frequency)));
  }
  const address = heap.array(Uint32Array, words).byteOffset;
  return { length, address, radices, inputAt, outputAt, outputOffsets: offsetsOf(outputAt) };
}
