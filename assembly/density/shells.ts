// Passes over the shells of a cube's half spectrum. Rows with the same ky² + kz² cross the same shells, so they are
// taken together as a ring, and only one row a ring is looked up bin by bin.
// `rings` holds, for each ring in turn: its number of rows, each row's byte offset, and the shell of each bin.
// `line` is scratch space for one row, rounded up to whole vectors.
import { multiplyAdd } from '../common/simd';

/** Adds |F|² of the whole spectrum to `sums`, a double for each shell. */
export function sumShellPower(spectrum: usize, bins: usize, rings: usize, end: usize, line: usize, sums: usize): void {
  const rowBytes = bins << 3;
  while (rings < end) {
    const shells = rings + 4 + (load<u32>(rings) << 2);
    // An odd number of bins reads one past the row, into a lane that is never used.
    for (let offset: usize = 0; offset < rowBytes; offset += 16) {
      let squares = f32x4.splat(0);
      for (let row = rings + 4; row < shells; row += 4) {
        const pair = v128.load(spectrum + load<u32>(row) + offset);
        squares = multiplyAdd(pair, pair, squares);
      }
      v128.store(line + offset, squares);
    }
    for (let bin: usize = 0; bin < bins; bin++) {
      const power = load<f32>(line + (bin << 3)) + load<f32>(line + (bin << 3), 4);
      const sum = sums + (load<u32>(shells + (bin << 2)) << 3);
      // The bins between the first and the last stand for their mirror images too.
      store<f64>(sum, load<f64>(sum) + <f64>(bin - 1 < bins - 2 ? power + power : power));
    }
    rings = shells + (bins << 2);
  }
}

/** Multiplies each shell by its float in `gains`. */
export function scaleShells(spectrum: usize, bins: usize, rings: usize, end: usize, line: usize, gains: usize): void {
  const rowBytes = bins << 3;
  while (rings < end) {
    const shells = rings + 4 + (load<u32>(rings) << 2);
    for (let bin: usize = 0; bin < bins; bin++) {
      v128.store64_lane(line + (bin << 3), v128.load32_splat(gains + (load<u32>(shells + (bin << 2)) << 2)), 0);
    }
    for (let row = rings + 4; row < shells; row += 4) {
      const first = spectrum + load<u32>(row);
      let offset: usize = 0;
      for (; offset + 16 <= rowBytes; offset += 16) {
        v128.store(first + offset, f32x4.mul(v128.load(first + offset), v128.load(line + offset)));
      }
      if (offset < rowBytes) {
        v128.store64_lane(first + offset, f32x4.mul(v128.load64_zero(first + offset), v128.load(line + offset)), 0);
      }
    }
    rings = shells + (bins << 2);
  }
}
