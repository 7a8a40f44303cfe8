import { normalTailInverse } from '../../math/statistics';

/** Each value's quantile of the normal distribution, by its rank. Equal values share their mean rank. */
function normalScores(values: ArrayLike<number>): Float64Array {
  const count = values.length;
  const order = new Uint32Array(count).map((_, index) => index).sort((a, b) => values[b] - values[a]);
  const scores = new Float64Array(count);
  for (let first = 0, end = 1; first < count; first = end++) {
    while (end < count && values[order[end]] === values[order[first]]) end++;
    const score = normalTailInverse((first + end) / 2 / count);
    for (let rank = first; rank < end; rank++) scores[order[rank]] = score;
  }
  return scores;
}

/**
 * −ln of the 2DTM p-value (Zhang et al., IUCrJ 2025) of each local maximum, from the raw values and z of them all.
 * It ranks them, and is no calibrated false-positive rate: ranks among n cap it at about ln n, or a few times that.
 */
export function minusLogPValues(raw: ArrayLike<number>, z: ArrayLike<number>): Float64Array {
  const u = normalScores(raw);
  const v = normalScores(z);
  const meanProduct = (a: Float64Array, b: Float64Array): number =>
    a.reduce((sum, value, index) => sum + value * b[index], 0) / a.length;
  const uu = meanProduct(u, u);
  const vv = meanProduct(v, v);
  // Two rankings that agree in full would make the covariance singular.
  const correlation = Math.max(-1 + 1e-9, Math.min(1 - 1e-9, meanProduct(u, v) / Math.sqrt(uu * vv)));
  const logQuadrant = Math.log(Math.acos(-correlation) / (2 * Math.PI));
  return u.map((_, index) => {
    if (!(u[index] > 1e-12 && v[index] > 1e-12)) return 0;
    const a = u[index] / Math.sqrt(uu);
    const b = v[index] / Math.sqrt(vv);
    return ((a + b) ** 2 / (1 + correlation) + (a - b) ** 2 / (1 - correlation)) / 4 - logQuadrant;
  });
}
