// Products of matrices whose rows of doubles lie one after another. Every row has an even length.

/** out[i][j] = a[i]·b[j]. Where a and b are the same matrix, only half is computed. */
export function dotProducts(a: usize, aRows: i32, b: usize, bRows: i32, length: i32, out: usize): void {
  const rowBytes = <usize>length * 8;
  for (let i = 0; i < aRows; i++) {
    const left = a + rowBytes * i;
    for (let j = a == b ? i : 0; j < bRows; j++) {
      const right = b + rowBytes * j;
      let sum = f64x2.splat(0);
      for (let at: usize = 0; at < rowBytes; at += 16) {
        sum = f64x2.add(sum, f64x2.mul(v128.load(left + at), v128.load(right + at)));
      }
      const total = f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
      store<f64>(out + 8 * <usize>(i * bRows + j), total);
      if (a == b) store<f64>(out + 8 * <usize>(j * bRows + i), total);
    }
  }
}

/** out[i] += Σ weights[i][j]·rows[j], or the sum of those products' squares. */
export function combineRows(
  weights: usize,
  weightStride: i32,
  outRows: i32,
  rows: usize,
  rowCount: i32,
  length: i32,
  squared: bool,
  out: usize,
): void {
  const rowBytes = <usize>length * 8;
  for (let j = 0; j < rowCount; j++) {
    const from = rows + rowBytes * j;
    for (let i = 0; i < outRows; i++) {
      const weight = f64x2.splat(load<f64>(weights + 8 * <usize>(i * weightStride + j)));
      const to = out + rowBytes * i;
      for (let at: usize = 0; at < rowBytes; at += 16) {
        const product = f64x2.mul(weight, v128.load(from + at));
        v128.store(to + at, f64x2.add(v128.load(to + at), squared ? f64x2.mul(product, product) : product));
      }
    }
  }
}
