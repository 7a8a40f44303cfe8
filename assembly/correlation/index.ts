// The kernels of the search. ts/compute/wasm/correlation/ makes their tables and calls them strip by strip.
import { crossingStage, productStage, summingStage } from '../../build/assembly/correlation';
import { multiplyAdd, sumOfLanes } from '../common/simd';
import { ELEMENT, radixOf, runStages, spanOf, stageCount, stripBytes, twiddlesOf } from '../fft/strip';

export { slice } from '../common/slice';
export { gatherAndTransform, runStages } from '../fft/strip';

/**
 * Packs two templates' half slices A and B into the whole spectrum of a + ib, reversed so that a forward transform
 * inverts it. `places` has, for each element, its offsets in `strips` at k and at −k. Lanes outside `masks` become zero.
 */
export function packPair(a: usize, b: usize, masks: usize, places: usize, count: i32, strips: usize): void {
  for (let n = 0; n < count; n++, a += ELEMENT, b += ELEMENT) {
    const mask = v128.load(masks + 16 * n);
    const aRe = v128.and(v128.load(a), mask);
    const aIm = v128.and(v128.load(a, 16), mask);
    const bRe = v128.and(v128.load(b), mask);
    const bIm = v128.and(v128.load(b, 16), mask);
    const plus = strips + load<u32>(places + 8 * n);
    const minus = strips + load<u32>(places + 8 * n, 4);
    v128.store(plus, f32x4.add(aRe, bIm));
    v128.store(plus, f32x4.sub(bRe, aIm), 16);
    v128.store(minus, f32x4.sub(aRe, bIm));
    v128.store(minus, f32x4.add(aIm, bRe), 16);
  }
}

/** Σ weight·|slice|². */
export function weightedPower(slice: usize, weights: usize, count: i32): f64 {
  let total: f64 = 0;
  // Short runs keep single precision's error small.
  for (let first = 0; first < count; first += 64) {
    let sum = f32x4.splat(0);
    for (let n = first, end = min(count, first + 64); n < end; n++) {
      const re = v128.load(slice + ELEMENT * n);
      const im = v128.load(slice + ELEMENT * n, 16);
      sum = multiplyAdd(multiplyAdd(re, re, f32x4.mul(im, im)), v128.load(weights + 16 * n), sum);
    }
    total += sumOfLanes(sum);
  }
  return total;
}

// @inline
function storeTransposed(a: v128, b: v128, c: v128, d: v128, p: usize, q: usize, r: usize, s: usize): void {
  const abLow = f32x4.shuffle(a, b, 0, 4, 1, 5);
  const abHigh = f32x4.shuffle(a, b, 2, 6, 3, 7);
  const cdLow = f32x4.shuffle(c, d, 0, 4, 1, 5);
  const cdHigh = f32x4.shuffle(c, d, 2, 6, 3, 7);
  v128.store(p, i64x2.shuffle(abLow, cdLow, 0, 2));
  v128.store(q, i64x2.shuffle(abLow, cdLow, 1, 3));
  v128.store(r, i64x2.shuffle(abHigh, cdHigh, 0, 2));
  v128.store(s, i64x2.shuffle(abHigh, cdHigh, 1, 3));
}

/**
 * Makes a strip that runs across `count` others, which lie `step` bytes apart. Its lanes are their four elements at
 * `picks`; each of their lanes becomes the element at its entry of `slots`.
 */
export function gatherAcross(strips: usize, step: usize, count: i32, picks: usize, slots: usize, strip: usize): void {
  let a = strips + load<u32>(picks);
  let b = strips + load<u32>(picks, 4);
  let c = strips + load<u32>(picks, 8);
  let d = strips + load<u32>(picks, 12);
  for (const end = slots + 16 * count; slots < end; slots += 16, a += step, b += step, c += step, d += step) {
    const p = strip + load<u32>(slots);
    const q = strip + load<u32>(slots, 4);
    const r = strip + load<u32>(slots, 8);
    const s = strip + load<u32>(slots, 12);
    storeTransposed(v128.load(a), v128.load(b), v128.load(c), v128.load(d), p, q, r, s);
    storeTransposed(
      v128.load(a, 16),
      v128.load(b, 16),
      v128.load(c, 16),
      v128.load(d, 16),
      p + 16,
      q + 16,
      r + 16,
      s + 16,
    );
  }
}

/** target[n] = the element at offsets[n] from `source`. */
export function reorder(source: usize, offsets: usize, count: i32, target: usize): void {
  for (let n = 0; n < count; n++, target += ELEMENT) {
    const from = source + load<u32>(offsets + 4 * n);
    v128.store(target, v128.load(from));
    v128.store(target, v128.load(from, 16), 16);
  }
}

/** Transforms into `strip` the product of two strips that are in the plan's input order. */
export function multiplyAndTransform(plan: usize, template: usize, image: usize, strip: usize): void {
  productStage(radixOf(plan, 0), strip, strip + stripBytes(plan), template, image, twiddlesOf(plan, 0));
  runStages(plan, strip, 1, stageCount(plan));
}

/**
 * Transforms across `strips`, which lie `step` bytes apart, the four rows at `picks`. It adds the outcome to `sums`, and
 * says whether a value passes `threshold`. `strip` is left without its last stage.
 */
export function transformAndSum(
  plan: usize,
  strips: usize,
  step: usize,
  picks: usize,
  strip: usize,
  scales: usize,
  sums: usize,
  threshold: f32,
): bool {
  const last = stageCount(plan) - 1;
  const a = strips + load<u32>(picks);
  const b = strips + load<u32>(picks, 4);
  const c = strips + load<u32>(picks, 8);
  const d = strips + load<u32>(picks, 12);
  crossingStage(radixOf(plan, 0), strip, strip + stripBytes(plan), a, b, c, d, step, twiddlesOf(plan, 0));
  runStages(plan, strip, 1, last);
  const largest = summingStage(radixOf(plan, last), strip, spanOf(plan, last), scales, sums);
  return v128.any_true(f32x4.ge(largest, f32x4.splat(threshold)));
}

/** Lists in `found` the index of each float of a strip that, times the scale of its part, passes `threshold`. */
export function listAbove(strip: usize, length: i32, scales: usize, threshold: f32, found: usize): i32 {
  let count = 0;
  for (let vector = 0; vector < 2 * length; vector++) {
    const values = f32x4.mul(v128.load(strip + 16 * vector), v128.load32_splat(scales + 4 * (vector & 1)));
    for (let lanes = i32x4.bitmask(f32x4.gt(values, f32x4.splat(threshold))); lanes; lanes &= lanes - 1) {
      store<i32>(found + 4 * count++, 4 * vector + ctz(lanes));
    }
  }
  return count;
}

/** Adds `count` floats, each rounded to a whole number of quanta, to as many doubles, and zeroes them. */
export function flushSums(sums: usize, count: i32, quantaPerUnit: f32, totals: usize): void {
  for (const end = sums + 4 * count; sums < end; sums += 16, totals += 32) {
    const quanta = f32x4.nearest(f32x4.mul(v128.load(sums), f32x4.splat(quantaPerUnit)));
    v128.store(sums, f32x4.splat(0));
    v128.store(totals, f64x2.add(v128.load(totals), f64x2.promote_low_f32x4(quanta)));
    v128.store(
      totals,
      f64x2.add(v128.load(totals, 16), f64x2.promote_low_f32x4(i64x2.shuffle(quanta, quanta, 1, 1))),
      16,
    );
  }
}

/** Much quicker than filling a typed array, when the memory is shared. */
export function clear(address: usize, bytes: usize): void {
  memory.fill(address, 0, bytes);
}
