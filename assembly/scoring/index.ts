// Scores one pose against a patch of image, in Fourier space. All arrays follow the elements of a half disc; see
// ts/compute/wasm/band.ts. An element of `transfer` is four phases, four phases per Å of defocus and four amplitudes.
import { multiplyAdd, multiplySubtract, sumOfLanes } from '../common/simd';
import { sine } from '../common/sine';

export { slice } from '../common/slice';

/**
 * Writes the filter for a particle at x, y (in patch widths) with more defocus: its complex value to `filter`, and its
 * square times `weights` to `powers`.
 */
export function place(
  points: usize,
  transfer: usize,
  weights: usize,
  count: i32,
  x: f32,
  y: f32,
  defocus: f32,
  filter: usize,
  powers: usize,
): void {
  for (let n = 0; n < count; n++, points += 32, transfer += 48, filter += 32) {
    const phase = multiplyAdd(v128.load(transfer, 16), f32x4.splat(defocus), v128.load(transfer));
    const gain = f32x4.mul(sine(phase), v128.load(transfer, 32));
    const shift = multiplyAdd(v128.load(points), f32x4.splat(-x), f32x4.mul(v128.load(points, 16), f32x4.splat(-y)));
    v128.store(filter, f32x4.mul(gain, sine(f32x4.add(shift, f32x4.splat(0.25)))));
    v128.store(filter, f32x4.mul(gain, sine(shift)), 16);
    v128.store(powers + 16 * n, f32x4.mul(f32x4.mul(gain, gain), v128.load(weights + 16 * n)));
  }
}

/** Stores two doubles: Σ counts·Re(slice·filter·conj(image)), and Σ powers·|slice|². */
export function match(
  slice: usize,
  filter: usize,
  image: usize,
  counts: usize,
  powers: usize,
  count: i32,
  result: usize,
): void {
  let product: f64 = 0;
  let power: f64 = 0;
  // Short runs keep single precision's error small.
  for (let first = 0; first < count; first += 64) {
    let products = f32x4.splat(0);
    let squares = f32x4.splat(0);
    for (let n = first, end = min(count, first + 64); n < end; n++, slice += 32, filter += 32, image += 32) {
      const re = v128.load(slice);
      const im = v128.load(slice, 16);
      const filteredRe = multiplySubtract(im, v128.load(filter, 16), f32x4.mul(re, v128.load(filter)));
      const filteredIm = multiplyAdd(re, v128.load(filter, 16), f32x4.mul(im, v128.load(filter)));
      const dot = multiplyAdd(filteredRe, v128.load(image), f32x4.mul(filteredIm, v128.load(image, 16)));
      products = multiplyAdd(dot, v128.load(counts + 16 * n), products);
      squares = multiplyAdd(multiplyAdd(re, re, f32x4.mul(im, im)), v128.load(powers + 16 * n), squares);
    }
    product += sumOfLanes(products);
    power += sumOfLanes(squares);
  }
  store<f64>(result, product);
  store<f64>(result, power, 8);
}

/** image += scale·slice·filter. */
export function addTemplate(slice: usize, filter: usize, scale: f32, count: i32, image: usize): void {
  for (const end = image + 32 * count; image < end; slice += 32, filter += 32, image += 32) {
    const re = f32x4.mul(v128.load(slice), f32x4.splat(scale));
    const im = f32x4.mul(v128.load(slice, 16), f32x4.splat(scale));
    const filterRe = v128.load(filter);
    const filterIm = v128.load(filter, 16);
    v128.store(image, multiplySubtract(im, filterIm, multiplyAdd(re, filterRe, v128.load(image))));
    v128.store(image, multiplyAdd(re, filterIm, multiplyAdd(im, filterRe, v128.load(image, 16))), 16);
  }
}

/** Reads each element's four bins, which start at its entry of `offsets`, from a half spectrum. */
export function gather(spectrum: usize, offsets: usize, count: i32, image: usize): void {
  for (let n = 0; n < count; n++, image += 32) {
    const from = spectrum + load<u32>(offsets + 4 * n);
    v128.store(image, f32x4.shuffle(v128.load(from), v128.load(from, 16), 0, 2, 4, 6));
    v128.store(image, f32x4.shuffle(v128.load(from), v128.load(from, 16), 1, 3, 5, 7), 16);
  }
}

/**
 * Adds to a half spectrum scale·slice·filter, or, given an image, its product with the conjugate of that. Lanes whose
 * count is zero add nothing.
 */
export function scatter(
  slice: usize,
  filter: usize,
  image: usize,
  counts: usize,
  scale: f32,
  offsets: usize,
  count: i32,
  spectrum: usize,
): void {
  for (let n = 0; n < count; n++, slice += 32, filter += 32) {
    const gain = v128.and(f32x4.splat(scale), f32x4.gt(v128.load(counts + 16 * n), f32x4.splat(0)));
    const sliceRe = f32x4.mul(v128.load(slice), gain);
    const sliceIm = f32x4.mul(v128.load(slice, 16), gain);
    let re = multiplySubtract(sliceIm, v128.load(filter, 16), f32x4.mul(sliceRe, v128.load(filter)));
    let im = multiplyAdd(sliceRe, v128.load(filter, 16), f32x4.mul(sliceIm, v128.load(filter)));
    if (image) {
      const imageRe = v128.load(image + 32 * n);
      const imageIm = v128.load(image + 32 * n, 16);
      const productRe = multiplyAdd(imageRe, re, f32x4.mul(imageIm, im));
      im = multiplySubtract(imageRe, im, f32x4.mul(imageIm, re));
      re = productRe;
    }
    const to = spectrum + load<u32>(offsets + 4 * n);
    v128.store(to, f32x4.add(v128.load(to), f32x4.shuffle(re, im, 0, 4, 1, 5)));
    v128.store(to, f32x4.add(v128.load(to, 16), f32x4.shuffle(re, im, 2, 6, 3, 7)), 16);
  }
}
