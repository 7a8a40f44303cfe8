/** What the CPU gets for one rotation on one layer, and how far from that a GPU may be. */
import { WrongAnswer } from '../backend-lost';
import { SUM_QUANTUM, type BlockHit, type Layer } from '../correlator';
import type { PlainTemplate } from './plain-template';

/**
 * Single floats place a sample in the volume to about 1e-5 of a voxel, and transforms round by less. So this is ten
 * times or more what rounding does to a norm or a value, relative to its size.
 */
const TOLERANCE = 2e-4;

export interface MeasuredLayer extends Layer {
  rootMeanSquare: number;
}

export function measureLayer(layer: Layer): MeasuredLayer {
  const { pixels } = layer;
  let energy = 0;
  for (let at = 0; at < pixels.length; at++) energy += pixels[at] ** 2;
  return { ...layer, rootMeanSquare: Math.sqrt(energy / pixels.length) };
}

function requireNear(what: string, found: number, expected: number, tolerance: number): void {
  if (Math.abs(found - expected) <= tolerance) return;
  const rounded = (value: number): number => Number(value.toPrecision(6));
  throw new WrongAnswer(`it gave ${rounded(found)} for ${what} where the CPU gives ${rounded(expected)}`);
}

/** Each of its checks throws WrongAnswer on a mismatch. */
export class Expectation {
  private readonly norm: number;
  /** A template whose norm is zero has the value zero. */
  private readonly scale: number;

  constructor(
    private readonly template: PlainTemplate,
    private readonly layer: MeasuredLayer,
  ) {
    this.norm = template.norm(layer);
    this.scale = this.norm > 0 ? 1 / this.norm : 0;
  }

  valueAt(position: number): number {
    return this.scale * this.template.productAt(this.layer, position);
  }

  /** A value that is small by chance is rounded like a usual one, which is what the layer would give if it were white. */
  toleranceAt(value: number): number {
    return TOLERANCE * (Math.abs(value) + this.scale * this.template.magnitude * this.layer.rootMeanSquare);
  }

  checkNorm(norm: number): void {
    requireNear("a template's norm", norm, this.norm, TOLERANCE * this.norm);
  }

  checkHit({ position, value }: BlockHit): void {
    const expected = this.valueAt(position);
    requireNear('a correlation', value, expected, this.toleranceAt(expected));
  }

  /** Checks that `hits` are right, and that they are all of those above `threshold`, once each. */
  checkAllHits(hits: readonly BlockHit[], threshold: number): void {
    const products = this.template.products(this.layer);
    for (const { position, value } of hits) {
      const expected = this.scale * products[position];
      if (expected === -Infinity) throw new WrongAnswer('it listed a hit twice');
      requireNear('a correlation', value, expected, this.toleranceAt(expected));
      products[position] = -Infinity;
    }
    const certain = threshold + this.toleranceAt(threshold);
    for (let position = 0; position < products.length; position++) {
      const value = this.scale * products[position];
      if (value > certain) throw new WrongAnswer(`it missed a correlation of ${value.toPrecision(4)}`);
    }
  }

  /** `sums` hold this rotation among others, so their squares at `position` are at least its own. */
  checkIsInSums(sums: Float64Array, position: number): void {
    const value = this.valueAt(position);
    const least = Math.max(0, Math.abs(value) - 2 * this.toleranceAt(value)) ** 2 - SUM_QUANTUM;
    if (!(sums[sums.length / 2 + position] >= least)) throw new WrongAnswer('its sums lack values that went into them');
  }
}

/** `sums` hold exactly the rotations of `expectations`. */
export function checkSums(expectations: readonly Expectation[], sums: Float64Array, position: number): void {
  const sum = { expected: 0, tolerance: SUM_QUANTUM };
  const squares = { expected: 0, tolerance: SUM_QUANTUM };
  for (const expectation of expectations) {
    const value = expectation.valueAt(position);
    const tolerance = expectation.toleranceAt(value);
    sum.expected += value;
    sum.tolerance += tolerance;
    squares.expected += value ** 2;
    squares.tolerance += (2 * Math.abs(value) + tolerance) * tolerance;
  }
  requireNear('a sum', sums[position], sum.expected, sum.tolerance);
  requireNear('a sum of squares', sums[sums.length / 2 + position], squares.expected, squares.tolerance);
}
