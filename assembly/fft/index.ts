// Moves the lines of ordinary arrays into strips and back. `slots` tables give each sample's byte offset in the strip.
import { multiplyAdd, multiplySubtract } from '../common/simd';
import { ELEMENT } from './strip';

export { gatherAndTransform, runStages } from './strip';

/** The address of one of the lines from `first`. A last, partial strip repeats its last line. */
// @inline
function line(first: usize, step: usize, index: i32, lines: i32): usize {
  return first + step * min(index, lines - 1);
}

// @inline
function storeInterleaved(to: usize, low: v128, high: v128): void {
  v128.store(to, f32x4.shuffle(low, high, 0, 2, 4, 6));
  v128.store(to, f32x4.shuffle(low, high, 1, 3, 5, 7), 16);
}

// @inline
function loadTwo(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

// @inline
function storeTwo(first: usize, second: usize, pair: v128): void {
  v128.store64_lane(first, pair, 0);
  v128.store64_lane(second, pair, 1);
}

// @inline
function storeFour(a: usize, b: usize, c: usize, d: usize, re: v128, im: v128): void {
  storeTwo(a, b, f32x4.shuffle(re, im, 0, 4, 1, 5));
  storeTwo(c, d, f32x4.shuffle(re, im, 2, 6, 3, 7));
}

/** Reads up to four complex lines, `lineStep` bytes apart, whose samples are `step` bytes apart. */
export function readComplex(
  first: usize,
  lineStep: usize,
  lines: i32,
  step: usize,
  length: i32,
  slots: usize,
  strip: usize,
): void {
  const b = line(first, lineStep, 1, lines);
  const c = line(first, lineStep, 2, lines);
  const d = line(first, lineStep, 3, lines);
  const adjacent = d == first + 24 && b == first + 8;
  for (let n = 0, at: usize = 0; n < length; n++, at += step) {
    const to = strip + load<u32>(slots + 4 * n);
    if (adjacent) storeInterleaved(to, v128.load(first + at), v128.load(first + at, 16));
    else storeInterleaved(to, loadTwo(first + at, b + at), loadTwo(c + at, d + at));
  }
}

export function writeComplex(
  first: usize,
  lineStep: usize,
  lines: i32,
  step: usize,
  length: i32,
  slots: usize,
  strip: usize,
): void {
  const b = line(first, lineStep, 1, lines);
  const c = line(first, lineStep, 2, lines);
  const d = line(first, lineStep, 3, lines);
  const adjacent = d == first + 24 && b == first + 8;
  for (let n = 0, at: usize = 0; n < length; n++, at += step) {
    const from = strip + load<u32>(slots + 4 * n);
    const re = v128.load(from);
    const im = v128.load(from, 16);
    if (adjacent) {
      v128.store(first + at, f32x4.shuffle(re, im, 0, 4, 1, 5));
      v128.store(first + at, f32x4.shuffle(re, im, 2, 6, 3, 7), 16);
    } else storeFour(first + at, b + at, c + at, d + at, re, im);
  }
}

/** Reads up to eight real rows: four as the real parts and four as the imaginary parts. */
export function readRealRows(first: usize, rows: i32, length: i32, slots: usize, strip: usize): void {
  for (let half = 0; half < 2; half++) {
    const a = line(first, 4 * length, 4 * half, rows);
    const b = line(first, 4 * length, 4 * half + 1, rows);
    const c = line(first, 4 * length, 4 * half + 2, rows);
    const d = line(first, 4 * length, 4 * half + 3, rows);
    for (let at = 0; at < 4 * length; at += 4) {
      const low = v128.load32_lane(b + at, v128.load32_zero(a + at), 1);
      const high = v128.load32_lane(d + at, v128.load32_zero(c + at), 1);
      v128.store(strip + 16 * half + load<u32>(slots + at), f32x4.shuffle(low, high, 0, 1, 4, 5));
    }
  }
}

export function writeRealRows(first: usize, rows: i32, length: i32, slots: usize, strip: usize): void {
  for (let half = 0; half < 2; half++) {
    const a = line(first, 4 * length, 4 * half, rows);
    const b = line(first, 4 * length, 4 * half + 1, rows);
    const c = line(first, 4 * length, 4 * half + 2, rows);
    const d = line(first, 4 * length, 4 * half + 3, rows);
    for (let at = 0; at < 4 * length; at += 4) {
      const lanes = v128.load(strip + 16 * half + load<u32>(slots + at));
      v128.store32_lane(a + at, lanes, 0);
      v128.store32_lane(b + at, lanes, 1);
      v128.store32_lane(c + at, lanes, 2);
      v128.store32_lane(d + at, lanes, 3);
    }
  }
}

/** Separates the half spectra of the eight rows that `readRealRows` packed, by their symmetry in k. */
export function writeHalfSpectra(first: usize, rows: i32, length: i32, slots: usize, strip: usize): void {
  const bins = (length >> 1) + 1;
  const oneHalf = f32x4.splat(0.5);
  for (let half = 0; half < 2; half++) {
    const a = line(first, 8 * bins, 4 * half, rows);
    const b = line(first, 8 * bins, 4 * half + 1, rows);
    const c = line(first, 8 * bins, 4 * half + 2, rows);
    const d = line(first, 8 * bins, 4 * half + 3, rows);
    for (let k = 0; k < bins; k++) {
      const plus = strip + load<u32>(slots + 4 * k);
      const minus = strip + load<u32>(slots + 4 * (k ? length - k : 0));
      const re = f32x4.add(v128.load(plus + 16 * half), v128.load(minus + 16 * half));
      const im = half
        ? f32x4.sub(v128.load(minus), v128.load(plus))
        : f32x4.sub(v128.load(plus, 16), v128.load(minus, 16));
      storeFour(a + 8 * k, b + 8 * k, c + 8 * k, d + 8 * k, f32x4.mul(re, oneHalf), f32x4.mul(im, oneHalf));
    }
  }
}

/** Packs eight half spectra A and B as A + iB over all k. */
export function readHalfSpectra(first: usize, rows: i32, length: i32, slots: usize, strip: usize): void {
  const bins = (length >> 1) + 1;
  for (let half = 0; half < 2; half++) {
    const a = line(first, 8 * bins, 4 * half, rows);
    const b = line(first, 8 * bins, 4 * half + 1, rows);
    const c = line(first, 8 * bins, 4 * half + 2, rows);
    const d = line(first, 8 * bins, 4 * half + 3, rows);
    for (let k = 0; k < bins; k++) {
      const plus = strip + load<u32>(slots + 4 * k);
      const minus = strip + load<u32>(slots + 4 * (k ? length - k : 0));
      const low = loadTwo(a + 8 * k, b + 8 * k);
      const high = loadTwo(c + 8 * k, d + 8 * k);
      const re = f32x4.shuffle(low, high, 0, 2, 4, 6);
      const im = plus == minus ? f32x4.splat(0) : f32x4.shuffle(low, high, 1, 3, 5, 7);
      if (half == 0) {
        v128.store(plus, re);
        v128.store(plus, im, 16);
      } else {
        const firstRe = v128.load(plus);
        const firstIm = v128.load(plus, 16);
        v128.store(plus, f32x4.sub(firstRe, im));
        v128.store(plus, f32x4.add(re, firstIm), 16);
        v128.store(minus, f32x4.add(firstRe, im));
        v128.store(minus, f32x4.sub(re, firstIm), 16);
      }
    }
  }
}

/** target[n] = the element at offsets[n] from `source`, times the complex factors[n]. A step of Bluestein's method. */
export function gatherAndScale(source: usize, offsets: usize, factors: usize, count: i32, target: usize): void {
  for (let n = 0; n < count; n++, target += ELEMENT) {
    const from = source + load<u32>(offsets + 4 * n);
    const re = v128.load(from);
    const im = v128.load(from, 16);
    const cosine = v128.load32_splat(factors + 8 * n);
    const sine = v128.load32_splat(factors + 8 * n, 4);
    v128.store(target, multiplySubtract(im, sine, f32x4.mul(re, cosine)));
    v128.store(target, multiplyAdd(re, sine, f32x4.mul(im, cosine)), 16);
  }
}
