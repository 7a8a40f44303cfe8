// The FFT generator's arithmetic on eight 16-bit integers a vector, in place of four floats.
import { Code } from '../fft/code.mjs';

export class FixedPointCode extends Code {
  /** A multiplier is a fraction, so a constant's whole part is made by adding. */
  constant(number) {
    const whole = Math.trunc(number + Math.sign(number) * 1e-9);
    const fraction = Math.round((number - whole) * 32768);
    return { whole, fraction: fraction ? this.splat(`memory.data<i16>([${fraction}, ${fraction}])`) : undefined };
  }

  add = (a, b) => this.value(`i16x8.add(${a}, ${b})`);
  subtract = (a, b) => this.value(`i16x8.sub(${a}, ${b})`);
  multiplyAdd = (a, b, c) => this.add(c, this.multiply(a, b));
  multiplySubtract = (a, b, c) => this.subtract(c, this.multiply(a, b));

  /** `b` is a constant, or the name of a vector of fractions. */
  multiply = (a, b) => {
    const { whole, fraction } = typeof b === 'string' ? { whole: 0, fraction: b } : b;
    let product = fraction ? this.value(`timesFraction(${a}, ${fraction})`) : 'i16x8.splat(0)';
    for (let count = 0; count < Math.abs(whole); count++) product = (whole > 0 ? this.add : this.subtract)(product, a);
    return product;
  };
}
