/** Starting peaks from the rough shares that a user gives. */
import { cumsum, sum } from 'd3-array';
import type { EghPeak } from '../models/egh';
import { momentsOf } from '../models/moments';

/** One peak for each share: the curve is cut into stretches of those areas, and each gives its mean and its spread. */
export function splitByArea(frames: Float64Array, curve: Float64Array, shares: number[]): EghPeak[][] {
  const eluted = cumsum(curve);
  const cuts = cumsum([0, ...shares], (share) => (share * eluted[eluted.length - 1]) / sum(shares));
  return shares.map((_, row) => {
    const stretch = eluted.map((end, at) =>
      Math.max(0, Math.min(end, cuts[row + 1]) - Math.max(end - curve[at], cuts[row])),
    );
    const { mean, sd } = momentsOf(frames, stretch);
    return [{ height: 1, top: mean, sigma: Math.max(sd, frames[1] - frames[0]), tau: 0 }];
  });
}
