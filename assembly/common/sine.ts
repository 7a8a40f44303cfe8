import { multiplyAdd } from './simd';

/** sin(2π·turns), to 4e-6. */
// @inline
export function sine(turns: v128): v128 {
  const reduced = f32x4.sub(turns, f32x4.nearest(turns));
  const sign = v128.and(reduced, f32x4.splat(-0.0));
  const size = v128.xor(reduced, sign);
  const x = f32x4.mul(f32x4.pmin(size, f32x4.sub(f32x4.splat(0.5), size)), f32x4.splat(2 * Mathf.PI));
  const square = f32x4.mul(x, x);
  let series = multiplyAdd(square, f32x4.splat(1.0 / 362880), f32x4.splat(-1.0 / 5040));
  series = multiplyAdd(square, series, f32x4.splat(1.0 / 120));
  series = multiplyAdd(square, series, f32x4.splat(-1.0 / 6));
  return v128.xor(f32x4.mul(x, multiplyAdd(square, series, f32x4.splat(1))), sign);
}
