// Cubic B-spline sampling. A spline is its coefficients with a border of two voxels, of size nx × ny × nz with that
// border. A transform is four vectors (x, y, z, unused): the images of the three axes, then that of the origin, in the
// spline's voxels. A point is (x, y, z, weight).
import { multiplyAdd } from '../common/simd';

/** The four taps' weights at `t` past the second. */
function weights(t: v128): v128 {
  let sum = multiplyAdd(f32x4(-1.0 / 6, 0.5, -0.5, 1.0 / 6), t, f32x4(0.5, -1, 0.5, 0));
  sum = multiplyAdd(sum, t, f32x4(-0.5, 0, 0.5, 0));
  return multiplyAdd(sum, t, f32x4(1.0 / 6, 4.0 / 6, 1.0 / 6, 0));
}

function slopes(t: v128): v128 {
  return multiplyAdd(multiplyAdd(f32x4(-0.5, 1.5, -1.5, 0.5), t, f32x4(1, -2, 1, 0)), t, f32x4(-0.5, 0, 0.5, 0));
}

function splatX(vector: v128): v128 {
  return v128.shuffle<f32>(vector, vector, 0, 0, 0, 0);
}

function splatY(vector: v128): v128 {
  return v128.shuffle<f32>(vector, vector, 1, 1, 1, 1);
}

function splatZ(vector: v128): v128 {
  return v128.shuffle<f32>(vector, vector, 2, 2, 2, 2);
}

function splatW(vector: v128): v128 {
  return v128.shuffle<f32>(vector, vector, 3, 3, 3, 3);
}

function total(vector: v128): f32 {
  const pairs = f32x4.add(vector, v128.shuffle<f32>(vector, vector, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** a, b, c and d, weighted by the lanes of `by`. */
function mix(a: v128, b: v128, c: v128, d: v128, by: v128): v128 {
  return f32x4.add(
    multiplyAdd(a, splatX(by), f32x4.mul(b, splatY(by))),
    multiplyAdd(c, splatZ(by), f32x4.mul(d, splatW(by))),
  );
}

function mixRows(first: usize, rowBytes: usize, by: v128): v128 {
  return mix(
    v128.load(first),
    v128.load(first + rowBytes),
    v128.load(first + 2 * rowBytes),
    v128.load(first + 3 * rowBytes),
    by,
  );
}

function apply(transform: usize, point: v128): v128 {
  const alongX = multiplyAdd(v128.load(transform), splatX(point), v128.load(transform, 48));
  return multiplyAdd(
    v128.load(transform, 32),
    splatZ(point),
    multiplyAdd(v128.load(transform, 16), splatY(point), alongX),
  );
}

/** The address of the first of the 64 taps around `position`, or 0 outside the map. */
function firstTap(spline: usize, nx: u32, ny: u32, nz: u32, position: v128): usize {
  const cell = i32x4.sub(i32x4.trunc_sat_f32x4_s(position), i32x4.splat(1));
  const x = <u32>i32x4.extract_lane(cell, 0);
  const y = <u32>i32x4.extract_lane(cell, 1);
  const z = <u32>i32x4.extract_lane(cell, 2);
  return x < nx - 3 && y < ny - 3 && z < nz - 3 ? spline + (((z * ny + y) * nx + x) << 2) : 0;
}

/** Four numbers that add up to the spline's value. */
function sample(spline: usize, nx: u32, ny: u32, nz: u32, position: v128): v128 {
  const first = firstTap(spline, nx, ny, nz, position);
  if (first == 0) return f32x4.splat(0);
  const row = nx << 2;
  const plane = row * ny;
  const fraction = f32x4.sub(position, f32x4.floor(position));
  const byY = weights(splatY(fraction));
  const alongX = mix(
    mixRows(first, row, byY),
    mixRows(first + plane, row, byY),
    mixRows(first + 2 * plane, row, byY),
    mixRows(first + 3 * plane, row, byY),
    weights(splatZ(fraction)),
  );
  return f32x4.mul(alongX, weights(splatX(fraction)));
}

/** Adds `weight` times the spline, at the transform of each voxel's indices, to a map of mx × my × mz. */
export function addResampled(
  spline: usize,
  nx: u32,
  ny: u32,
  nz: u32,
  transform: usize,
  map: usize,
  mx: u32,
  my: u32,
  mz: u32,
  weight: f32,
): void {
  for (let z: u32 = 0; z < mz; z++) {
    for (let y: u32 = 0; y < my; y++) {
      const rowStart = apply(transform, f32x4(0, <f32>y, <f32>z, 0));
      for (let x: u32 = 0; x < mx; x++, map += 4) {
        const position = multiplyAdd(v128.load(transform), f32x4.splat(<f32>x), rowStart);
        store<f32>(map, load<f32>(map) + weight * total(sample(spline, nx, ny, nz, position)));
      }
    }
  }
}

/** The sum over the points of weight × spline. */
export function overlap(spline: usize, nx: u32, ny: u32, nz: u32, transform: usize, points: usize, count: u32): f32 {
  let sum = f32x4.splat(0);
  for (const end = points + (count << 4); points < end; points += 16) {
    const point = v128.load(points);
    sum = multiplyAdd(sample(spline, nx, ny, nz, apply(transform, point)), splatW(point), sum);
  }
  return total(sum);
}

/** The overlap, with its derivatives by the transform's sixteen numbers in `gradient`. */
export function overlapWithGradient(
  spline: usize,
  nx: u32,
  ny: u32,
  nz: u32,
  transform: usize,
  points: usize,
  count: u32,
  gradient: usize,
): f64 {
  const row = nx << 2;
  const plane = row * ny;
  let sum: f64 = 0;
  memory.fill(gradient, 0, 64);
  for (const end = points + (count << 4); points < end; points += 16) {
    const point = v128.load(points);
    const position = apply(transform, point);
    const first = firstTap(spline, nx, ny, nz, position);
    if (first == 0) continue;
    const fraction = f32x4.sub(position, f32x4.floor(position));
    const byX = weights(splatX(fraction));
    const byY = weights(splatY(fraction));
    const byZ = weights(splatZ(fraction));
    const slopeY = slopes(splatY(fraction));
    const a = mixRows(first, row, byY);
    const b = mixRows(first + plane, row, byY);
    const c = mixRows(first + 2 * plane, row, byY);
    const d = mixRows(first + 3 * plane, row, byY);
    const alongX = mix(a, b, c, d, byZ);
    const ySlopes = mix(
      mixRows(first, row, slopeY),
      mixRows(first + plane, row, slopeY),
      mixRows(first + 2 * plane, row, slopeY),
      mixRows(first + 3 * plane, row, slopeY),
      byZ,
    );
    const slope = f32x4(
      total(f32x4.mul(alongX, slopes(splatX(fraction)))),
      total(f32x4.mul(ySlopes, byX)),
      total(f32x4.mul(mix(a, b, c, d, slopes(splatZ(fraction))), byX)),
      0,
    );
    const force = f32x4.mul(slope, splatW(point));
    sum += total(f32x4.mul(alongX, byX)) * f32x4.extract_lane(point, 3);
    v128.store(gradient, multiplyAdd(force, splatX(point), v128.load(gradient)));
    v128.store(gradient, multiplyAdd(force, splatY(point), v128.load(gradient, 16)), 16);
    v128.store(gradient, multiplyAdd(force, splatZ(point), v128.load(gradient, 32)), 32);
    v128.store(gradient, f32x4.add(force, v128.load(gradient, 48)), 48);
  }
  return sum;
}
