// Trilinear interpolation in a Fourier volume, four points at a time. ts/compute/correlator.ts gives the layout.
import { multiplyAdd } from './simd';

// @inline
export function between(low: v128, high: v128, fraction: v128): v128 {
  return multiplyAdd(f32x4.sub(high, low), fraction, low);
}

/** Two bins that are neighbours in x, interpolated in y and z. */
// @inline
function binPair(at: usize, rowBytes: usize, sectionBytes: usize, fy: v128, fz: v128): v128 {
  const near = between(v128.load(at), v128.load(at + rowBytes), fy);
  const far = between(v128.load(at + sectionBytes), v128.load(at + sectionBytes + rowBytes), fy);
  return between(near, far, fz);
}

/** The addresses of four bins, whose indices are whole numbers in floats. */
// @inline
export function addressesOf(volume: usize, reach: i32, ix: v128, iy: v128, iz: v128): v128 {
  const rowBytes = 8 * (reach + 1);
  const side = 2 * reach + 1;
  // Adding 1.5·2²³ leaves a whole number in the low bits, which is quicker than a saturating conversion.
  const magic = f32x4.splat(12582912);
  const row = i32x4.sub(f32x4.add(multiplyAdd(iz, f32x4.splat(<f32>side), iy), magic), magic);
  const column = i32x4.shl(i32x4.sub(f32x4.add(ix, magic), magic), 3);
  const origin = i32x4.splat(<i32>volume + reach * (side + 1) * rowBytes);
  return i32x4.add(i32x4.add(i32x4.mul(row, i32x4.splat(rowBytes)), column), origin);
}

/** Stores at `to` the real parts of the values at four points, and after them the imaginary parts. */
// @inline
function interpolate(volume: usize, reach: i32, x: v128, y: v128, z: v128, to: usize): void {
  const rowBytes: usize = 8 * (reach + 1);
  const sectionBytes: usize = rowBytes * (2 * reach + 1);
  // A point with negative x takes the conjugate of its opposite.
  const sign = v128.and(x, f32x4.splat(-0.0));
  const px = v128.xor(x, sign);
  const py = v128.xor(y, sign);
  const pz = v128.xor(z, sign);
  const ix = f32x4.floor(px);
  const iy = f32x4.floor(py);
  const iz = f32x4.floor(pz);
  const fy = f32x4.sub(py, iy);
  const fz = f32x4.sub(pz, iz);
  const at = addressesOf(volume, reach, ix, iy, iz);

  const a = binPair(
    i32x4.extract_lane(at, 0),
    rowBytes,
    sectionBytes,
    f32x4.shuffle(fy, fy, 0, 0, 0, 0),
    f32x4.shuffle(fz, fz, 0, 0, 0, 0),
  );
  const b = binPair(
    i32x4.extract_lane(at, 1),
    rowBytes,
    sectionBytes,
    f32x4.shuffle(fy, fy, 1, 1, 1, 1),
    f32x4.shuffle(fz, fz, 1, 1, 1, 1),
  );
  const c = binPair(
    i32x4.extract_lane(at, 2),
    rowBytes,
    sectionBytes,
    f32x4.shuffle(fy, fy, 2, 2, 2, 2),
    f32x4.shuffle(fz, fz, 2, 2, 2, 2),
  );
  const d = binPair(
    i32x4.extract_lane(at, 3),
    rowBytes,
    sectionBytes,
    f32x4.shuffle(fy, fy, 3, 3, 3, 3),
    f32x4.shuffle(fz, fz, 3, 3, 3, 3),
  );
  const abLow = f32x4.shuffle(a, b, 0, 4, 1, 5);
  const abHigh = f32x4.shuffle(a, b, 2, 6, 3, 7);
  const cdLow = f32x4.shuffle(c, d, 0, 4, 1, 5);
  const cdHigh = f32x4.shuffle(c, d, 2, 6, 3, 7);
  const fx = f32x4.sub(px, ix);
  v128.store(to, between(i64x2.shuffle(abLow, cdLow, 0, 2), i64x2.shuffle(abHigh, cdHigh, 0, 2), fx));
  v128.store(
    to,
    v128.xor(between(i64x2.shuffle(abLow, cdLow, 1, 3), i64x2.shuffle(abHigh, cdHigh, 1, 3), fx), sign),
    16,
  );
}

/**
 * Writes to `to` the slice at `count` elements of `points`, each four kx and then four ky. `axes` holds the two vectors
 * of the volume that one step in kx and one in ky move by.
 */
export function slice(volume: usize, reach: i32, axes: usize, points: usize, count: i32, to: usize): void {
  for (const end = to + 32 * count; to < end; to += 32, points += 32) {
    const kx = v128.load(points);
    const ky = v128.load(points, 16);
    const x = multiplyAdd(kx, v128.load32_splat(axes), f32x4.mul(ky, v128.load32_splat(axes, 12)));
    const y = multiplyAdd(kx, v128.load32_splat(axes, 4), f32x4.mul(ky, v128.load32_splat(axes, 16)));
    const z = multiplyAdd(kx, v128.load32_splat(axes, 8), f32x4.mul(ky, v128.load32_splat(axes, 20)));
    interpolate(volume, reach, x, y, z, to);
  }
}
