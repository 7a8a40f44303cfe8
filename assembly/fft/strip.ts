// The FFT proper. A strip holds four lines side by side in the SIMD lanes: each 32-byte element is four real parts,
// then four imaginary parts. A transform runs in place and forward only, with input and output in scrambled orders that
// the plan's tables undo; an inverse is a forward transform read backwards. ts/compute/wasm/strip-plan.ts writes plans.
import { firstStage, gatheringStage, laterStage } from '../../build/assembly/fft';

export const ELEMENT: usize = 32;

export function stripBytes(plan: usize): usize {
  return load<u32>(plan) * ELEMENT;
}

export function stageCount(plan: usize): i32 {
  return load<i32>(plan, 4);
}

export function radixOf(plan: usize, stage: i32): i32 {
  return load<i32>(plan + 12 * stage, 8);
}

/** Bytes between the elements of one butterfly. */
export function spanOf(plan: usize, stage: i32): usize {
  return load<u32>(plan + 12 * stage, 12);
}

/** What a stage's outputs are multiplied by for the next stage's sake; zero if that needs none. */
export function twiddlesOf(plan: usize, stage: i32): usize {
  return load<u32>(plan + 12 * stage, 16);
}

export function runStages(plan: usize, strip: usize, first: i32, end: i32): void {
  const stripEnd = strip + stripBytes(plan);
  for (let stage = first; stage < end; stage++) {
    const radix = radixOf(plan, stage);
    const twiddles = twiddlesOf(plan, stage);
    if (stage == 0) firstStage(radix, strip, stripEnd, twiddles);
    else laterStage(radix, strip, stripEnd, spanOf(plan, stage), twiddles);
  }
}

/** Transforms into `strip` the elements that lie at `offsets` from `source`. */
export function gatherAndTransform(plan: usize, source: usize, offsets: usize, strip: usize): void {
  gatheringStage(radixOf(plan, 0), strip, strip + stripBytes(plan), source, offsets, twiddlesOf(plan, 0));
  runStages(plan, strip, 1, stageCount(plan));
}
