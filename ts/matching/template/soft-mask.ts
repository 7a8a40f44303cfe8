/** A soft mask that follows the density of a map. */
import type { Grid } from '../../math/grid';
import { meanAndSd } from '../../math/statistics';

/** Density counts as the molecule's where it is this many of the volume's SDs above the background. */
const DENSE_SDS = 2;
const FAR = 1e12;

/** Keeps what lies within the margin of the density, and fades the rest to the background by a cosine over the width. */
export function softlyMasked(volume: Grid, marginVoxels: number, widthVoxels: number): Grid {
  const { size, values } = volume;
  const background = meanOfFaces(volume);
  const threshold = background + DENSE_SDS * meanAndSd(values).sd;
  const squaredDistances = values.map((value) => (value > threshold ? 0 : FAR));
  for (let axis = 0, stride = 1; axis < 3; stride *= size[axis++]) {
    const spread = lineSpreader(size[axis], stride);
    for (let slab = 0; slab < values.length; slab += stride * size[axis]) {
      for (let start = slab; start < slab + stride; start++) spread(squaredDistances, start);
    }
  }
  const masked = squaredDistances.map((squared, index) => {
    const beyond = Math.sqrt(squared) - marginVoxels;
    const weight = beyond <= 0 ? 1 : beyond >= widthVoxels ? 0 : Math.cos((Math.PI * beyond) / (2 * widthVoxels)) ** 2;
    return background + weight * (values[index] - background);
  });
  return { ...volume, values: masked };
}

/** The first and last sections. */
function meanOfFaces({ size, values }: Grid): number {
  const area = size[0] * size[1];
  return (meanAndSd(values.subarray(0, area)).mean + meanAndSd(values.subarray(-area)).mean) / 2;
}

/** One axis of the distance transform of Felzenszwalb and Huttenlocher: the lower envelope of a parabola at each point. */
function lineSpreader(length: number, stride: number): (squared: Float32Array, start: number) => void {
  const apexes = new Float64Array(length);
  const heights = new Float64Array(length);
  const firsts = new Float64Array(length);
  return (squared, start) => {
    let count = 0;
    for (let at = 0; at < length; at++) {
      const height = squared[start + at * stride];
      if (height >= FAR / 2) continue;
      let first = -Infinity;
      for (; count > 0; count--) {
        const apex = apexes[count - 1];
        first = (height + at * at - heights[count - 1] - apex * apex) / (2 * (at - apex));
        if (first > firsts[count - 1]) break;
      }
      apexes[count] = at;
      heights[count] = height;
      firsts[count++] = first;
    }
    for (let at = 0, lowest = 0; at < length && count > 0; at++) {
      while (lowest + 1 < count && firsts[lowest + 1] <= at) lowest++;
      squared[start + at * stride] = heights[lowest] + (at - apexes[lowest]) ** 2;
    }
  };
}
