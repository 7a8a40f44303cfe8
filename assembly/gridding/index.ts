// Adds three-dimensional Gaussians to a grid. Each is the product of one profile along each axis.

/** A Gaussian is cut where it has fallen to exp(−CUTOFF), which leaves out about 1e-4 of it. */
const CUTOFF: f64 = 10.5;

/** Writes exp(−sharpness·(n − centre)²) for `count` whole n from `first`, and three zeros to fill a last vector. */
function writeProfile(to: usize, centre: f64, first: i32, count: i32, sharpness: f64): void {
  const distance = <f64>first - centre;
  let value = Math.exp(-sharpness * distance * distance);
  let ratio = Math.exp(-sharpness * (2 * distance + 1));
  const ratioStep = Math.exp(-2 * sharpness);
  for (let n = 0; n < count; n++, value *= ratio, ratio *= ratioStep) store<f32>(to + 4 * n, <f32>value);
  v128.store(to + 4 * count, f32x4.splat(0));
}

function wrap(index: i32, length: i32): i32 {
  return <u32>index < <u32>length ? index : ((index % length) + length) % length;
}

/** The grid must be followed by 16 spare bytes, and `profiles` must hold three profiles of `profileBytes` each. */
export function addGaussian(
  grid: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  periodic: bool,
  x: f64,
  y: f64,
  z: f64,
  height: f32,
  sharpness: f64,
  profiles: usize,
  profileBytes: usize,
): void {
  const reach = Math.sqrt(CUTOFF / sharpness);
  const x0 = firstVoxel(x - reach, periodic);
  const y0 = firstVoxel(y - reach, periodic);
  const z0 = firstVoxel(z - reach, periodic);
  const xCount = endVoxel(x + reach, nx, periodic) - x0;
  const yCount = endVoxel(y + reach, ny, periodic) - y0;
  const zCount = endVoxel(z + reach, nz, periodic) - z0;
  if (xCount <= 0 || yCount <= 0 || zCount <= 0) return;
  const yProfile = profiles + profileBytes;
  const zProfile = yProfile + profileBytes;
  writeProfile(profiles, x, x0, xCount, sharpness);
  writeProfile(yProfile, y, y0, yCount, sharpness);
  writeProfile(zProfile, z, z0, zCount, sharpness);

  const wraps = x0 < 0 || x0 + xCount > nx;
  for (let k = 0; k < zCount; k++) {
    const section = wrap(z0 + k, nz) * ny;
    const sectionHeight = height * load<f32>(zProfile + 4 * k);
    for (let j = 0; j < yCount; j++) {
      const row = grid + 4 * <usize>(section + wrap(y0 + j, ny)) * nx;
      const rowHeight = sectionHeight * load<f32>(yProfile + 4 * j);
      if (wraps) {
        for (let i = 0; i < xCount; i++) {
          const at = row + 4 * wrap(x0 + i, nx);
          store<f32>(at, load<f32>(at) + rowHeight * load<f32>(profiles + 4 * i));
        }
      } else {
        for (let i = 0; i < xCount; i += 4) {
          const at = row + 4 * (x0 + i);
          v128.store(at, f32x4.add(v128.load(at), f32x4.mul(f32x4.splat(rowHeight), v128.load(profiles + 4 * i))));
        }
      }
    }
  }
}

function firstVoxel(low: f64, periodic: bool): i32 {
  return <i32>Math.ceil(periodic ? low : max(low, 0));
}

function endVoxel(high: f64, length: i32, periodic: bool): i32 {
  return <i32>Math.floor(periodic ? high : min(high, <f64>(length - 1))) + 1;
}

/** The most voxels that a Gaussian spans along an axis. */
export function profileLength(sharpness: f64): i32 {
  return <i32>(2 * Math.sqrt(CUTOFF / sharpness)) + 2;
}
