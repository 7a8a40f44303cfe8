/** The frames of a run as a mixture, and the sums over frames that take it apart. */
import { max } from 'd3-array';
import { combineRows } from '../../compute/wasm/rows';
import type { Bands } from '../fitting/bands';
import { plus } from '../fitting/regression';
import { sliceSeries, type Series, type Slice } from '../series';
import { requiredUnmixing } from './low-rank';
import { coreRows } from './ranges';

export interface Mixture {
  xray: Series;
  elutionQ: number;
  /** With the frames' weights, and the curves that are fitted beside the components. */
  bands: Bands;
  /** How many of the background's curves, from the first, are the baseline's. The rest are minor peaks. */
  baselineCount: number;
}

/** Curves, then the background; the sum over frames that gives each one's profile; and those profiles. */
export interface Solution {
  rows: Float64Array[];
  weights: Float64Array[];
  amplitudes: Float64Array[];
}

/** The frames that hold most of one component, with all else taken off. */
export interface Core {
  series: Series;
  rows: Slice;
}

export function withUnitTop(curve: Float64Array): Float64Array {
  const top = max(curve)!;
  return curve.map((value) => value / top);
}

export function solve({ xray, bands }: Mixture, shapes: Float64Array[]): Solution {
  const rows = [...shapes, ...bands.background];
  const weights = requiredUnmixing(rows, bands.weights);
  return { rows, weights, amplitudes: combineRows(weights, xray.values) };
}

export function coreOf({ xray }: Mixture, { rows, amplitudes }: Solution, own: number): Core {
  const slice = coreRows(xray.frames, rows[own]);
  const core = sliceSeries(xray, slice);
  const others = combineRows(
    core.values.map((_, at) => rows.map((row, index) => (index === own ? 0 : row[slice[0] + at]))),
    amplitudes,
  );
  return { series: { ...core, values: core.values.map((row, at) => plus(row, others[at], -1)) }, rows: slice };
}
