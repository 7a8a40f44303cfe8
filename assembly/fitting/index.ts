// The sums for one Gauss-Newton step of a pose: its score, its slopes and its curvatures, in one pass over a half disc
// of frequencies. ts/compute/wasm/pose-fit.ts makes the tables and says what each sum is.
import { multiplyAdd, multiplySubtract, sumOfLanes } from '../common/simd';
import { sine } from '../common/sine';
import { sliceWithSlopes, SLOPES } from './slopes';

/** Elements that are worked on at a time: few enough for the first-level cache, and for single precision's sums. */
const RUN = 48;

// @inline
function dot(aRe: v128, aIm: v128, bRe: v128, bIm: v128): v128 {
  return multiplyAdd(aRe, bRe, f32x4.mul(aIm, bIm));
}

// @inline
function addTo(sums: usize, index: i32, lanes: v128): void {
  store<f64>(sums + 8 * index, load<f64>(sums + 8 * index) + sumOfLanes(lanes));
}

/**
 * A shift and a change of defocus each multiply the spectrum by a phase that is a factor in kx times one in ky. For
 * `count` vectors of frequencies, this writes the cosines and sines of the shift's factor, then those of the defocus's.
 */
export function axisPhases(frequencies: usize, count: i32, shift: f32, turnsPerK2: f32, to: usize): void {
  for (const end = to + 64 * count; to < end; to += 64, frequencies += 16) {
    const k = v128.load(frequencies);
    const byShift = f32x4.mul(k, f32x4.splat(shift));
    const byDefocus = f32x4.mul(f32x4.mul(k, k), f32x4.splat(turnsPerK2));
    v128.store(to, sine(f32x4.add(byShift, f32x4.splat(0.25))));
    v128.store(to, sine(byShift), 16);
    v128.store(to, sine(f32x4.add(byDefocus, f32x4.splat(0.25))), 32);
    v128.store(to, sine(byDefocus), 48);
  }
}

/** Writes the filtered image at this shift and defocus, its slope with the defocus's phase, and the same two of the filter. */
function place(phases: usize, filters: usize, images: usize, count: i32, to: usize): void {
  for (let n = 0; n < count; n++, phases += 8, filters += 32, images += 64, to += SLOPES) {
    const ofX = load<u32>(phases);
    const ofY = load<u32>(phases, 4);
    const cosY = v128.load32_splat(ofY, 32);
    const sinY = v128.load32_splat(ofY, 48);
    const cos = multiplySubtract(v128.load(ofX, 48), sinY, f32x4.mul(v128.load(ofX, 32), cosY));
    const sin = dot(v128.load(ofX, 48), v128.load(ofX, 32), cosY, sinY);
    v128.store(to, dot(cos, sin, v128.load(filters), v128.load(filters, 16)), 64);
    v128.store(to, multiplySubtract(sin, v128.load(filters), f32x4.mul(cos, v128.load(filters, 16))), 80);

    const reY = v128.load32_splat(ofY);
    const imY = v128.load32_splat(ofY, 16);
    const re = multiplySubtract(v128.load(ofX, 16), imY, f32x4.mul(v128.load(ofX), reY));
    const im = dot(v128.load(ofX, 16), v128.load(ofX), reY, imY);
    const imageRe = dot(cos, sin, v128.load(images), v128.load(images, 32));
    const imageIm = dot(cos, sin, v128.load(images, 16), v128.load(images, 48));
    v128.store(to, multiplySubtract(imageIm, im, f32x4.mul(imageRe, re)));
    v128.store(to, dot(imageRe, imageIm, im, re), 16);
    const slopeRe = multiplySubtract(sin, v128.load(images), f32x4.mul(cos, v128.load(images, 32)));
    const slopeIm = multiplySubtract(sin, v128.load(images, 16), f32x4.mul(cos, v128.load(images, 48)));
    v128.store(to, multiplySubtract(slopeIm, im, f32x4.mul(slopeRe, re)), 32);
    v128.store(to, dot(slopeRe, slopeIm, im, re), 48);
  }
}

/** Adds to sums 0 to 6 the image's products with the template and with its six slopes. */
function addProducts(points: usize, slices: usize, placed: usize, count: i32, sums: usize): void {
  let product = f32x4.splat(0);
  let turnX = product;
  let turnY = product;
  let turnZ = product;
  let shiftX = product;
  let shiftY = product;
  let defocus = product;
  for (let n = 0; n < count; n++, points += 32, slices += SLOPES, placed += SLOPES) {
    const kx = v128.load(points);
    const ky = v128.load(points, 16);
    const imageRe = v128.load(placed);
    const imageIm = v128.load(placed, 16);
    const tilted = dot(v128.load(slices, 32), v128.load(slices, 48), imageRe, imageIm);
    turnX = multiplySubtract(tilted, ky, turnX);
    turnY = multiplyAdd(tilted, kx, turnY);
    turnZ = f32x4.add(turnZ, dot(v128.load(slices, 64), v128.load(slices, 80), imageRe, imageIm));
    const re = v128.load(slices);
    const im = v128.load(slices, 16);
    product = f32x4.add(product, dot(re, im, imageRe, imageIm));
    const crossed = multiplySubtract(re, imageIm, f32x4.mul(im, imageRe));
    shiftX = multiplyAdd(crossed, kx, shiftX);
    shiftY = multiplyAdd(crossed, ky, shiftY);
    defocus = multiplyAdd(dot(re, im, v128.load(placed, 32), v128.load(placed, 48)), dot(kx, ky, kx, ky), defocus);
  }
  addTo(sums, 0, product);
  addTo(sums, 1, turnX);
  addTo(sums, 2, turnY);
  addTo(sums, 3, turnZ);
  addTo(sums, 4, shiftX);
  addTo(sums, 5, shiftY);
  addTo(sums, 6, defocus);
}

/** Adds to sums 7 to 13 the template's power, its products with the slopes that change it, and two curvatures. */
function addPowers(points: usize, slices: usize, placed: usize, count: i32, sums: usize): void {
  let power = f32x4.splat(0);
  let turnX = power;
  let turnY = power;
  let turnZ = power;
  let defocus = power;
  let shiftShift = power;
  let defocusDefocus = power;
  for (let n = 0; n < count; n++, points += 32, slices += SLOPES, placed += SLOPES) {
    const kx = v128.load(points);
    const ky = v128.load(points, 16);
    const re = v128.load(slices);
    const im = v128.load(slices, 16);
    const gain = v128.load(placed, 64);
    const weight = f32x4.mul(gain, gain);
    const tilted = f32x4.mul(weight, dot(re, im, v128.load(slices, 32), v128.load(slices, 48)));
    turnX = multiplySubtract(tilted, ky, turnX);
    turnY = multiplyAdd(tilted, kx, turnY);
    turnZ = multiplyAdd(weight, dot(re, im, v128.load(slices, 64), v128.load(slices, 80)), turnZ);
    const square = dot(re, im, re, im);
    const k2 = dot(kx, ky, kx, ky);
    const gainSlope = f32x4.mul(v128.load(placed, 80), k2);
    power = multiplyAdd(square, weight, power);
    shiftShift = multiplyAdd(f32x4.mul(square, weight), k2, shiftShift);
    defocus = multiplyAdd(f32x4.mul(square, gainSlope), gain, defocus);
    defocusDefocus = multiplyAdd(f32x4.mul(square, gainSlope), gainSlope, defocusDefocus);
  }
  addTo(sums, 7, power);
  addTo(sums, 8, turnX);
  addTo(sums, 9, turnY);
  addTo(sums, 10, turnZ);
  addTo(sums, 11, defocus);
  addTo(sums, 12, shiftShift);
  addTo(sums, 13, defocusDefocus);
}

/** Adds to sums 14 to 19 the products of the three turns' slopes: xx, xy, yy, xz, yz and zz. */
function addTurnCurvatures(points: usize, slices: usize, placed: usize, count: i32, sums: usize): void {
  let xx = f32x4.splat(0);
  let xy = xx;
  let yy = xx;
  let xz = xx;
  let yz = xx;
  let zz = xx;
  for (let n = 0; n < count; n++, points += 32, slices += SLOPES, placed += SLOPES) {
    const kx = v128.load(points);
    const ky = v128.load(points, 16);
    const weight = f32x4.mul(v128.load(placed, 64), v128.load(placed, 64));
    const tiltRe = v128.load(slices, 32);
    const tiltIm = v128.load(slices, 48);
    const spinRe = v128.load(slices, 64);
    const spinIm = v128.load(slices, 80);
    const tilts = f32x4.mul(weight, dot(tiltRe, tiltIm, tiltRe, tiltIm));
    const mixed = f32x4.mul(weight, dot(tiltRe, tiltIm, spinRe, spinIm));
    xx = multiplyAdd(f32x4.mul(tilts, ky), ky, xx);
    xy = multiplySubtract(f32x4.mul(tilts, ky), kx, xy);
    yy = multiplyAdd(f32x4.mul(tilts, kx), kx, yy);
    xz = multiplySubtract(mixed, ky, xz);
    yz = multiplyAdd(mixed, kx, yz);
    zz = multiplyAdd(weight, dot(spinRe, spinIm, spinRe, spinIm), zz);
  }
  addTo(sums, 14, xx);
  addTo(sums, 15, xy);
  addTo(sums, 16, yy);
  addTo(sums, 17, xz);
  addTo(sums, 18, yz);
  addTo(sums, 19, zz);
}

/** Writes the twenty sums, as doubles. `scratch` needs 448 bytes for each element of a run. */
export function sumsOfPose(
  volume: usize,
  reach: i32,
  axes: usize,
  points: usize,
  phases: usize,
  filters: usize,
  images: usize,
  count: i32,
  scratch: usize,
  sums: usize,
): void {
  const slices = scratch + 256 * RUN;
  const placed = slices + SLOPES * RUN;
  for (let index = 0; index < 20; index++) store<f64>(sums + 8 * index, 0);
  for (let first = 0; first < count; first += RUN) {
    const length = min(RUN, count - first);
    const own = points + 32 * first;
    sliceWithSlopes(volume, reach, axes, own, length, scratch, slices);
    place(phases + 8 * first, filters + 32 * first, images + 64 * first, length, placed);
    addProducts(own, slices, placed, length, sums);
    addPowers(own, slices, placed, length, sums);
    addTurnCurvatures(own, slices, placed, length, sums);
  }
}

/**
 * Reads each element's four bins, from its entry of `offsets` in a half spectrum, times `gains`. Elements of `gains` lie
 * `gainStep` bytes apart, and those of `images` 64.
 */
export function gather(
  spectrum: usize,
  offsets: usize,
  gains: usize,
  gainStep: usize,
  count: i32,
  images: usize,
): void {
  for (let n = 0; n < count; n++, gains += gainStep, images += 64) {
    const from = spectrum + load<u32>(offsets + 4 * n);
    const gain = v128.load(gains);
    v128.store(images, f32x4.mul(gain, f32x4.shuffle(v128.load(from), v128.load(from, 16), 0, 2, 4, 6)));
    v128.store(images, f32x4.mul(gain, f32x4.shuffle(v128.load(from), v128.load(from, 16), 1, 3, 5, 7)), 16);
  }
}
