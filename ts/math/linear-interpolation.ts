import { bisectRight } from 'd3-array';

/** The values at `targets` of the straight lines between points, whose x must rise. Beyond them it is `outside`. */
export function interpolateLinearly(
  x: ArrayLike<number>,
  y: ArrayLike<number>,
  targets: ArrayLike<number>,
  outside = NaN,
): Float64Array {
  const values = new Float64Array(targets.length);
  for (let index = 0; index < targets.length; index++) {
    const at = targets[index];
    const left = bisectRight(x, at) - 1;
    if (x[left] === at) values[index] = y[left];
    else if (!(left >= 0 && left < x.length - 1)) values[index] = outside;
    else values[index] = y[left] + ((at - x[left]) / (x[left + 1] - x[left])) * (y[left + 1] - y[left]);
  }
  return values;
}
