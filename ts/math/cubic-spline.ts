/**
 * The cubic spline through points whose `x` rises strictly. Its ends have no curvature, unless `firstSlope` fixes the
 * slope at the first. Beyond its ends it goes on as the end pieces.
 */
export function cubicSpline(x: ArrayLike<number>, y: ArrayLike<number>, firstSlope?: number): (at: number) => number {
  const last = x.length - 1;
  const curvature = new Float64Array(last + 1);
  const factor = new Float64Array(last + 1);
  const slope = (piece: number): number => (y[piece + 1] - y[piece]) / (x[piece + 1] - x[piece]);
  if (firstSlope !== undefined) {
    factor[0] = -0.5;
    curvature[0] = (3 * (slope(0) - firstSlope)) / (x[1] - x[0]);
  }
  for (let knot = 1; knot < last; knot++) {
    const left = x[knot] - x[knot - 1];
    const right = x[knot + 1] - x[knot];
    const pivot = 2 * (left + right) + left * factor[knot - 1];
    factor[knot] = -right / pivot;
    curvature[knot] = (6 * (slope(knot) - slope(knot - 1)) - left * curvature[knot - 1]) / pivot;
  }
  for (let knot = last - 1; knot >= 0; knot--) curvature[knot] += factor[knot] * curvature[knot + 1];

  return (at) => {
    let low = 0;
    let high = last;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (x[middle] > at) high = middle;
      else low = middle;
    }
    const width = x[high] - x[low];
    const a = (x[high] - at) / width;
    const b = (at - x[low]) / width;
    const bend = (a * a * a - a) * curvature[low] + (b * b * b - b) * curvature[high];
    return a * y[low] + b * y[high] + (bend * width * width) / 6;
  };
}
