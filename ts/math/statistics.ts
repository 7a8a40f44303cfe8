// The mean, SD and median of a sample, and the tail of the normal distribution.
import { quickselect } from 'd3-array';

/** The middle value, or the higher of two. It reorders `sample`. */
export function medianInPlace(sample: Float32Array | Float64Array): number {
  const middle = sample.length >> 1;
  return quickselect(sample, middle)[middle];
}

/** The mean and the population SD. */
export function meanAndSd(values: ArrayLike<number>): { mean: number; sd: number } {
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += values[index];
  const mean = sum / values.length;
  let squares = 0;
  for (let index = 0; index < values.length; index++) squares += (values[index] - mean) ** 2;
  return { mean, sd: Math.sqrt(squares / values.length) };
}

/** exp(x²)·erfc(x), which stays finite where erfc underflows. */
function scaledErfc(x: number): number {
  if (x < 0) return 2 * Math.exp(x * x) - scaledErfc(-x);
  if (x < 2) {
    let series = 0;
    for (let n = 0, term = x; term > 1e-17 * series; n++, term *= (2 * x * x) / (2 * n + 1)) series += term;
    return Math.exp(x * x) - (2 / Math.sqrt(Math.PI)) * series;
  }
  let fraction = x;
  for (let n = 60; n > 0; n--) fraction = x + n / 2 / fraction;
  return 1 / (Math.sqrt(Math.PI) * fraction);
}

export function erfc(x: number): number {
  return x < 0 ? 2 - erfc(-x) : Math.exp(-x * x) * scaledErfc(x);
}

/** The chance that a standard normal value exceeds `z`. */
export function normalTail(z: number): number {
  return erfc(z / Math.SQRT2) / 2;
}

/** The z that a standard normal value exceeds with `chance`, which lies between 0 and 1. */
export function normalTailInverse(chance: number): number {
  if (chance > 0.5) return -normalTailInverse(1 - chance);
  // Newton's method on the tail's logarithm, which is concave, so it converges from above.
  let z = Math.sqrt(-2 * Math.log(chance));
  for (let round = 0, step = Infinity; round < 50 && Math.abs(step) > 1e-13; round++) {
    const scaled = scaledErfc(z / Math.SQRT2) / 2;
    step = (Math.log(scaled / chance) - (z * z) / 2) * scaled * Math.sqrt(2 * Math.PI);
    z += step;
  }
  return z;
}
