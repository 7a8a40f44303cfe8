// Passes over one strip of the FFT (see ../fft/strip.ts), whose lanes are four neighbouring kx. Elements with the same
// ky² + kz² form a ring: they lie in the same four shells. `rings` has each element's byte offset in a table of them.
import { multiplyAdd } from '../common/simd';

/** Adds each element's |F|² to its ring in `sums`. */
export function addPower(strip: usize, length: usize, rings: usize, sums: usize): void {
  for (const end = rings + (length << 2); rings < end; rings += 4, strip += 32) {
    const re = v128.load(strip);
    const im = v128.load(strip, 16);
    const sum = sums + load<u32>(rings);
    v128.store(sum, multiplyAdd(re, re, multiplyAdd(im, im, v128.load(sum))));
  }
}

/** Multiplies each element by its ring's `gains`. */
export function scaleRings(strip: usize, length: usize, rings: usize, gains: usize): void {
  for (const end = rings + (length << 2); rings < end; rings += 4, strip += 32) {
    const gain = v128.load(gains + load<u32>(rings));
    v128.store(strip, f32x4.mul(v128.load(strip), gain));
    v128.store(strip, f32x4.mul(v128.load(strip, 16), gain), 16);
  }
}
