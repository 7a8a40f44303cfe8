/** Arithmetic on curves, and weighted linear least squares. */
import { combineRows, dotProducts, type Rows } from '../../compute/wasm/rows';
import { cholesky, choleskyInverse } from '../../math/cholesky';

export function times(a: ArrayLike<number>, b: ArrayLike<number>): Float64Array {
  const product = new Float64Array(a.length);
  for (let index = 0; index < a.length; index++) product[index] = a[index] * b[index];
  return product;
}

/** a + factor·b. */
export function plus(a: ArrayLike<number>, b: ArrayLike<number>, factor = 1): Float64Array {
  const sum = new Float64Array(a.length);
  for (let index = 0; index < a.length; index++) sum[index] = a[index] + factor * b[index];
  return sum;
}

/**
 * The pseudo-inverse of `curves`: for each, the sum over frames that gives its least-squares amplitude. `weights` are
 * the frames' inverse errors. Undefined where the curves are not independent.
 */
export function unmixing(curves: Rows, weights: ArrayLike<number>): Float64Array[] | undefined {
  const weighted = curves.map((curve) => times(curve, weights));
  const factor = cholesky(dotProducts(weighted));
  return factor && combineRows(choleskyInverse(factor), weighted).map((row) => times(row, weights));
}
