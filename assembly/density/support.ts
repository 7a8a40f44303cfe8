// Real-space passes of the reconstruction. A support is one byte a voxel: 0 outside, 255 inside.
// Cubes have an even edge, so their voxel counts divide by four.

const RADIX_BITS = 11;
const RADIX: u32 = 1 << RADIX_BITS;

/** Zeroes what lies outside the support, and raises what lies inside it to at least `floor`. */
export function applySupport(density: usize, support: usize, count: usize, floor: f32): void {
  const floors = f32x4.splat(floor);
  for (let index: usize = 0; index < count; index += 4) {
    const inside = i32x4.extend_low_i16x8_s(i16x8.extend_low_i8x16_s(v128.load32_zero(support + index)));
    const address = density + (index << 2);
    v128.store(address, v128.and(f32x4.pmax(v128.load(address), floors), inside));
  }
}

export function takeAbsolute(source: usize, target: usize, count: usize): void {
  for (let offset: usize = 0; offset < count << 2; offset += 16) {
    v128.store(target + offset, f32x4.abs(v128.load(source + offset)));
  }
}

export function largest(values: usize, count: usize): f32 {
  let best = v128.load(values);
  for (let offset: usize = 0; offset < count << 2; offset += 16) best = f32x4.pmax(best, v128.load(values + offset));
  return max(
    max(f32x4.extract_lane(best, 0), f32x4.extract_lane(best, 1)),
    max(f32x4.extract_lane(best, 2), f32x4.extract_lane(best, 3)),
  );
}

/** Makes the support of the values that reach `threshold`, and returns its size. */
export function markAbove(values: usize, support: usize, count: usize, threshold: f32): u32 {
  const thresholds = f32x4.splat(threshold);
  let marked: u32 = 0;
  for (let index: usize = 0; index < count; index += 4) {
    const inside = f32x4.ge(v128.load(values + (index << 2)), thresholds);
    const halves = i16x8.narrow_i32x4_s(inside, inside);
    v128.store32_lane(support + index, i8x16.narrow_i16x8_s(halves, halves), 0);
    marked += popcnt(i32x4.bitmask(inside));
  }
  return marked;
}

/**
 * The `rank`-th largest value, from 1, rounded down to 14 bits of mantissa; negative values count as zero. Positive
 * floats sort as their bits do, so two histograms of leading bits find it. `histogram` has room for 2048 counts.
 */
export function valueOfRank(values: usize, count: usize, rank: u32, histogram: usize): f32 {
  let prefix: u32 = 0;
  for (let shift: u32 = 31 - RADIX_BITS; shift >= 31 - 2 * RADIX_BITS && shift < 31; shift -= RADIX_BITS) {
    memory.fill(histogram, 0, RADIX << 2);
    for (let offset: usize = 0; offset < count << 2; offset += 4) {
      const digit = ((<u32>max(load<i32>(values + offset), 0)) >> shift) - (prefix << RADIX_BITS);
      if (digit < RADIX) store<u32>(histogram + (digit << 2), load<u32>(histogram + (digit << 2)) + 1);
    }
    let digit = RADIX - 1;
    for (; digit > 0 && load<u32>(histogram + (digit << 2)) < rank; digit--)
      rank -= load<u32>(histogram + (digit << 2));
    prefix = (prefix << RADIX_BITS) + digit;
  }
  return reinterpret<f32>(prefix << (31 - 2 * RADIX_BITS));
}

/** Adds the sums of |value| over each plane to `sums`: nx for x, then ny for y, then nz for z. */
export function marginals(values: usize, nx: usize, ny: usize, nz: usize, sums: usize): void {
  for (let z: usize = 0; z < nz; z++) {
    for (let y: usize = 0; y < ny; y++, values += nx << 2) {
      let lanes = f32x4.splat(0);
      let offset: usize = 0;
      for (; offset + 16 <= nx << 2; offset += 16) {
        const value = f32x4.abs(v128.load(values + offset));
        lanes = f32x4.add(lanes, value);
        v128.store(sums + offset, f32x4.add(v128.load(sums + offset), value));
      }
      let row = f32x4.extract_lane(lanes, 0) + f32x4.extract_lane(lanes, 1);
      row += f32x4.extract_lane(lanes, 2) + f32x4.extract_lane(lanes, 3);
      for (; offset < nx << 2; offset += 4) {
        const value = abs(load<f32>(values + offset));
        row += value;
        store<f32>(sums + offset, load<f32>(sums + offset) + value);
      }
      const ySum = sums + ((nx + y) << 2);
      const zSum = sums + ((nx + ny + z) << 2);
      store<f32>(ySum, load<f32>(ySum) + row);
      store<f32>(zSum, load<f32>(zSum) + row);
    }
  }
}

/** Copies a box with a periodic shift, each component of which lies between 0 and the edge. x counts bytes. */
export function roll(source: usize, target: usize, nx: u32, ny: u32, nz: u32, dx: u32, dy: u32, dz: u32): void {
  for (let z: u32 = 0; z < nz; z++) {
    for (let y: u32 = 0; y < ny; y++, source += nx) {
      const row = target + (((z + dz) % nz) * ny + ((y + dy) % ny)) * nx;
      memory.copy(row + dx, source, nx - dx);
      memory.copy(row, source + nx - dx, dx);
    }
  }
}

/** Whether any of `count` voxels has density or lies in the support. */
export function isOccupied(density: usize, support: usize, count: usize): bool {
  for (let index: usize = 0; index < count; index += 4) {
    if (load<u32>(support + index) != 0 || v128.any_true(v128.load(density + (index << 2)))) return true;
  }
  return false;
}
