/** The frames that hold most of a component. */
import { maxIndex } from 'd3-array';
import { InputError } from '../../errors';
import { areaUnder, type FrameRange, type Slice } from '../series';

export const DEFAULT_AREA_RATIO = 0.7;
const LEAST_SHARE_TO_SPLIT = 0.2;

/** The rows between two points of equal height that enclose this part of the curve's area. */
export function coreRows(frames: Float64Array, curve: Float64Array, areaRatio = DEFAULT_AREA_RATIO): Slice {
  if (!(areaRatio > 0 && areaRatio < 1))
    throw new InputError(`The area ratio must lie between 0 and 1, not ${areaRatio}.`);
  let first = maxIndex(curve);
  let last = maxIndex(curve);
  let missing = areaRatio * areaUnder(frames, curve);
  while (missing > 0 && last - first < curve.length - 1) {
    const row = (curve[first - 1] ?? -Infinity) > (curve[last + 1] ?? -Infinity) ? --first : last++;
    missing -= areaUnder(frames, curve, [row, row + 2]);
  }
  return [first, last + 1];
}

/** The rising and the falling half of a component's core, or the whole core of a minor one. */
export function rangesOf(
  frames: Float64Array,
  curve: Float64Array,
  proportion: number,
  areaRatio?: number,
): FrameRange[] {
  const [start, end] = coreRows(frames, curve, areaRatio);
  const first = frames[start];
  const top = frames[maxIndex(curve)];
  const last = frames[end - 1];
  return proportion < LEAST_SHARE_TO_SPLIT
    ? [[first, last]]
    : [
        [first, top],
        [top, last],
      ];
}
