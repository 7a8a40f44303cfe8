/** The moments of an elution curve, from which the column models start. */
import { sum } from 'd3-array';
import { dot } from '../../math/vector';
import { times } from '../fitting/regression';
import { areaUnder } from '../series';

export interface Moments {
  area: number;
  mean: number;
  sd: number;
}

export function momentsOf(frames: Float64Array, curve: Float64Array): Moments {
  const mean = dot(frames, curve) / sum(curve);
  const offsets = frames.map((frame) => frame - mean);
  return { area: areaUnder(frames, curve), mean, sd: Math.sqrt(dot(times(offsets, offsets), curve) / sum(curve)) };
}
