// A slice of a Fourier volume, and how it changes as the template turns. Both come from the same eight corners.
import { multiplyAdd, multiplySubtract } from '../common/simd';
import { addressesOf, between } from '../common/slice';

/** Bytes that `sliceWithSlopes` writes for an element: three complex vectors. */
export const SLOPES: usize = 96;

/** Stores two neighbours in x at one point, interpolated in y and z: their values, their slopes in y and those in z. */
// @inline
function storeCorners(at: usize, rowBytes: usize, sectionBytes: usize, fy: v128, fz: v128, to: usize): void {
  const nearLow = v128.load(at);
  const farLow = v128.load(at + sectionBytes);
  const nearSlope = f32x4.sub(v128.load(at + rowBytes), nearLow);
  const farSlope = f32x4.sub(v128.load(at + sectionBytes + rowBytes), farLow);
  const near = multiplyAdd(nearSlope, fy, nearLow);
  const alongZ = f32x4.sub(multiplyAdd(farSlope, fy, farLow), near);
  v128.store(to, multiplyAdd(alongZ, fz, near));
  v128.store(to, between(nearSlope, farSlope, fz), 64);
  v128.store(to, alongZ, 128);
}

/** Turns four points' (low re, low im, high re, high im) into the four points' low re, and so on, in place. */
// @inline
function transpose(at: usize): void {
  const a = v128.load(at);
  const b = v128.load(at, 16);
  const c = v128.load(at, 32);
  const d = v128.load(at, 48);
  const abLow = f32x4.shuffle(a, b, 0, 4, 1, 5);
  const abHigh = f32x4.shuffle(a, b, 2, 6, 3, 7);
  const cdLow = f32x4.shuffle(c, d, 0, 4, 1, 5);
  const cdHigh = f32x4.shuffle(c, d, 2, 6, 3, 7);
  v128.store(at, i64x2.shuffle(abLow, cdLow, 0, 2));
  v128.store(at, i64x2.shuffle(abLow, cdLow, 1, 3), 16);
  v128.store(at, i64x2.shuffle(abHigh, cdHigh, 0, 2), 32);
  v128.store(at, i64x2.shuffle(abHigh, cdHigh, 1, 3), 48);
}

/** A slope in the volume's frame, along the axis whose three entries are at `axis`. */
// @inline
function along(axis: usize, x: v128, y: v128, z: v128): v128 {
  const partial = multiplyAdd(y, v128.load32_splat(axis, 4), f32x4.mul(z, v128.load32_splat(axis, 8)));
  return multiplyAdd(x, v128.load32_splat(axis), partial);
}

/** The real or the imaginary parts of the three vectors. A point with negative x was mirrored, which changes signs. */
// @inline
function storePart(
  corners: usize,
  fx: v128,
  axes: usize,
  point: usize,
  valueSign: v128,
  slopeSign: v128,
  to: usize,
): void {
  const low = v128.load(corners);
  const x = f32x4.sub(v128.load(corners, 32), low);
  const y = between(v128.load(corners, 64), v128.load(corners, 96), fx);
  const z = between(v128.load(corners, 128), v128.load(corners, 160), fx);
  const inPlane = multiplySubtract(
    v128.load(point),
    along(axes + 12, x, y, z),
    f32x4.mul(v128.load(point, 16), along(axes, x, y, z)),
  );
  v128.store(to, v128.xor(multiplyAdd(x, fx, low), valueSign));
  v128.store(to, v128.xor(along(axes + 24, x, y, z), slopeSign), 32);
  v128.store(to, v128.xor(inPlane, slopeSign), 64);
}

/**
 * For each of `count` elements of `points`, writes the slice T, its slope N out of the plane, and its change A with a
 * turn in the plane. Turns about x and y change T by −ky·N and kx·N. `axes` is the rotation, in bins per unit of
 * frequency. `scratch` needs 256 bytes an element.
 */
export function sliceWithSlopes(
  volume: usize,
  reach: i32,
  axes: usize,
  points: usize,
  count: i32,
  scratch: usize,
  to: usize,
): void {
  const rowBytes: usize = 8 * (reach + 1);
  const sectionBytes: usize = rowBytes * (2 * reach + 1);
  // Three short loops, so that the middle one has many reads of the volume under way at once.
  for (let n = 0, point = points, own = scratch; n < count; n++, point += 32, own += 256) {
    const kx = v128.load(point);
    const ky = v128.load(point, 16);
    const x = multiplyAdd(kx, v128.load32_splat(axes), f32x4.mul(ky, v128.load32_splat(axes, 12)));
    const sign = v128.and(x, v128.load32_splat(memory.data<f32>([-0.0])));
    const px = v128.xor(x, sign);
    const py = v128.xor(multiplyAdd(kx, v128.load32_splat(axes, 4), f32x4.mul(ky, v128.load32_splat(axes, 16))), sign);
    const pz = v128.xor(multiplyAdd(kx, v128.load32_splat(axes, 8), f32x4.mul(ky, v128.load32_splat(axes, 20))), sign);
    const ix = f32x4.floor(px);
    const iy = f32x4.floor(py);
    const iz = f32x4.floor(pz);
    v128.store(own, addressesOf(volume, reach, ix, iy, iz), 192);
    v128.store(own, f32x4.sub(py, iy), 208);
    v128.store(own, f32x4.sub(pz, iz), 224);
    v128.store(own, v128.or(f32x4.sub(px, ix), sign), 240);
  }
  for (let own = scratch, end = scratch + 256 * count; own < end; own += 256) {
    storeCorners(
      load<u32>(own, 192),
      rowBytes,
      sectionBytes,
      v128.load32_splat(own, 208),
      v128.load32_splat(own, 224),
      own,
    );
    storeCorners(
      load<u32>(own, 196),
      rowBytes,
      sectionBytes,
      v128.load32_splat(own, 212),
      v128.load32_splat(own, 228),
      own + 16,
    );
    storeCorners(
      load<u32>(own, 200),
      rowBytes,
      sectionBytes,
      v128.load32_splat(own, 216),
      v128.load32_splat(own, 232),
      own + 32,
    );
    storeCorners(
      load<u32>(own, 204),
      rowBytes,
      sectionBytes,
      v128.load32_splat(own, 220),
      v128.load32_splat(own, 236),
      own + 48,
    );
    transpose(own);
    transpose(own + 64);
    transpose(own + 128);
  }
  const signBit = v128.load32_splat(memory.data<f32>([-0.0]));
  for (let n = 0, own = scratch; n < count; n++, points += 32, own += 256, to += SLOPES) {
    const sign = v128.and(v128.load(own, 240), signBit);
    const fx = v128.xor(v128.load(own, 240), sign);
    storePart(own, fx, axes, points, f32x4.splat(0), sign, to);
    storePart(own + 16, fx, axes, points, sign, f32x4.splat(0), to + 16);
  }
}
