// The kernels of the cascade's screen: correlations in 16-bit integers, which fill twice the lanes and half the cache
// that floats do. A strip is as in ../fft/strip.ts, but holds eight lines. ts/compute/wasm/screen/ makes the tables.
import { firstStage, largestStage, laterStage, productStage } from '../../build/assembly/screen';
import { timesFraction } from '../common/simd';
import { ELEMENT, radixOf, spanOf, stageCount, stripBytes, twiddlesOf } from '../fft/strip';

function runLaterStages(plan: usize, strip: usize, first: i32, end: i32): void {
  for (let stage = first; stage < end; stage++) {
    laterStage(radixOf(plan, stage), strip, strip + stripBytes(plan), spanOf(plan, stage), twiddlesOf(plan, stage));
  }
}

/** The nearest integers to `values` times `gains`. */
// @inline
function rounded(values: v128, gains: v128): v128 {
  // Adding 1.5·2²³ leaves a whole number in the low bits, which is quicker than a saturating conversion.
  const magic = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(f32x4.mul(values, gains), magic), magic);
}

/** Joins each two strips of floats, `length` elements long, into one of integers. `gains` has eight for each of those. */
export function quantise(floats: usize, gains: usize, length: i32, strips: i32, target: usize): void {
  const stripStep = length * ELEMENT;
  for (let strip = 0; strip < strips; strip++, floats += stripStep) {
    for (const end = floats + stripStep; floats < end; floats += ELEMENT, gains += 32, target += ELEMENT) {
      const low = v128.load(gains);
      const high = v128.load(gains, 16);
      const next = floats + stripStep;
      v128.store(target, i16x8.narrow_i32x4_s(rounded(v128.load(floats), low), rounded(v128.load(next), high)));
      const imaginary = i16x8.narrow_i32x4_s(rounded(v128.load(floats, 16), low), rounded(v128.load(next, 16), high));
      v128.store(target, imaginary, 16);
    }
  }
}

/** Multiplies two spectra, and transforms each of their `count` column strips. Those go to `strips`, `step` bytes apart. */
export function transformColumns(
  plan: usize,
  template: usize,
  image: usize,
  count: i32,
  strips: usize,
  step: usize,
): void {
  const bytes = stripBytes(plan);
  for (let strip = 0; strip < count; strip++, template += bytes, image += bytes, strips += step) {
    productStage(radixOf(plan, 0), strips, strips + bytes, template, image, twiddlesOf(plan, 0));
    runLaterStages(plan, strips, 1, stageCount(plan));
  }
}

/** Stores the halves of four vectors' outcome as two lanes of the transposition. */
// @inline
function storeLanes(first: v128, second: v128, scale: v128, slots: usize, strip: usize): void {
  v128.store(strip + load<u32>(slots), timesFraction(i64x2.shuffle(first, second, 0, 2), scale));
  v128.store(strip + load<u32>(slots, 4), timesFraction(i64x2.shuffle(first, second, 1, 3), scale));
}

/** Transposes the eight vectors at `picks` from `from`, and stores them, times `scale`, at `slots` of `strip`. */
// @inline
function transpose(from: usize, picks: usize, scale: v128, slots: usize, strip: usize): void {
  const a = v128.load(from + load<u32>(picks));
  const b = v128.load(from + load<u32>(picks, 4));
  const abLow = i16x8.shuffle(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
  const abHigh = i16x8.shuffle(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
  const c = v128.load(from + load<u32>(picks, 8));
  const d = v128.load(from + load<u32>(picks, 12));
  const cdLow = i16x8.shuffle(c, d, 0, 8, 1, 9, 2, 10, 3, 11);
  const cdHigh = i16x8.shuffle(c, d, 4, 12, 5, 13, 6, 14, 7, 15);
  const e = v128.load(from + load<u32>(picks, 16));
  const f = v128.load(from + load<u32>(picks, 20));
  const efLow = i16x8.shuffle(e, f, 0, 8, 1, 9, 2, 10, 3, 11);
  const efHigh = i16x8.shuffle(e, f, 4, 12, 5, 13, 6, 14, 7, 15);
  const g = v128.load(from + load<u32>(picks, 24));
  const h = v128.load(from + load<u32>(picks, 28));
  const ghLow = i16x8.shuffle(g, h, 0, 8, 1, 9, 2, 10, 3, 11);
  const ghHigh = i16x8.shuffle(g, h, 4, 12, 5, 13, 6, 14, 7, 15);
  storeLanes(i32x4.shuffle(abLow, cdLow, 0, 4, 1, 5), i32x4.shuffle(efLow, ghLow, 0, 4, 1, 5), scale, slots, strip);
  storeLanes(i32x4.shuffle(abLow, cdLow, 2, 6, 3, 7), i32x4.shuffle(efLow, ghLow, 2, 6, 3, 7), scale, slots + 8, strip);
  storeLanes(
    i32x4.shuffle(abHigh, cdHigh, 0, 4, 1, 5),
    i32x4.shuffle(efHigh, ghHigh, 0, 4, 1, 5),
    scale,
    slots + 16,
    strip,
  );
  storeLanes(
    i32x4.shuffle(abHigh, cdHigh, 2, 6, 3, 7),
    i32x4.shuffle(efHigh, ghHigh, 2, 6, 3, 7),
    scale,
    slots + 24,
    strip,
  );
}

/**
 * Transforms, across `count` column strips, the eight rows at `picks`, times `scale` in 32768ths. `slots` gives the place
 * in `strip` of each column, and then of those that are zero. Lists in `found` the index in `strip` of each value
 * above `threshold`, and returns their number.
 */
export function transformRows(
  plan: usize,
  strips: usize,
  step: usize,
  count: i32,
  picks: usize,
  slots: usize,
  scale: i32,
  strip: usize,
  threshold: i32,
  found: usize,
): i32 {
  const scales = i16x8.splat(<i16>scale);
  const slotsEnd = slots + stripBytes(plan) / 8;
  for (const end = slots + 32 * count; slots < end; slots += 32, strips += step) {
    transpose(strips, picks, scales, slots, strip);
    transpose(strips + 16, picks, scales, slots, strip + 16);
  }
  for (; slots < slotsEnd; slots += 4) {
    v128.store(strip + load<u32>(slots), i16x8.splat(0));
    v128.store(strip + load<u32>(slots), i16x8.splat(0), 16);
  }
  const last = stageCount(plan) - 1;
  firstStage(radixOf(plan, 0), strip, strip + stripBytes(plan), twiddlesOf(plan, 0));
  runLaterStages(plan, strip, 1, last);
  const thresholds = i16x8.splat(<i16>threshold);
  if (!v128.any_true(i16x8.gt_s(largestStage(radixOf(plan, last), strip, spanOf(plan, last)), thresholds))) return 0;

  runLaterStages(plan, strip, last, last + 1);
  let listed = 0;
  for (let at: usize = 0, end = stripBytes(plan); at < end; at += ELEMENT) {
    const real = i16x8.gt_s(v128.load(strip + at), thresholds);
    const imaginary = i16x8.gt_s(v128.load(strip + at, 16), thresholds);
    for (let lanes = i8x16.bitmask(i8x16.narrow_i16x8_s(real, imaginary)); lanes; lanes &= lanes - 1) {
      store<i32>(found + 4 * listed++, <i32>(at >> 1) + ctz(lanes));
    }
  }
  return listed;
}
