/** Finds the baseline of a run in the frames where nothing elutes, and subtracts it. */
import { cumsum, median } from 'd3-array';
import { combineRows } from '../../compute/wasm/rows';
import { InputError } from '../../errors';
import { dot } from '../../math/vector';
import { plus, unmixing } from '../fitting/regression';
import { bandCurve, DEFAULT_Q, elutionCurve, qBand, type ElutionCurve, type FrameMatrix, type Series } from '../series';
import { findQuietRows } from './peaks';

/** `linear` is a drift. `integral` adds a deposit that grows with what has eluted, as when the capillary fouls. */
export type BaselineMethod = 'linear' | 'integral' | 'none';

export const BASELINE_METHODS = ['linear', 'integral', 'none'] as const;

/** `derivative` is a drift, and the bending of light that follows the slope of the peaks. */
export type UvBaselineMethod = 'linear' | 'derivative' | 'none';

export const UV_BASELINE_METHODS = ['linear', 'derivative', 'none'] as const;

export interface Baseline {
  /** The baseline of every q or wavelength is a sum of these curves. */
  shapes: Float64Array[];
  /** The rows in which nothing elutes. */
  quietRows: number[];
}

/** The fraction that has eluted by each frame, found together with the step that it leaves (Shirley's iteration). */
function deposit({ values }: ElutionCurve): { fraction: Float64Array; step: number } {
  const end = Math.ceil(values.length / 10);
  const before = median(values.subarray(0, end))!;
  const step = median(values.subarray(-end))! - before;
  let fraction = values.map((_, row) => row / values.length);
  for (let round = 0; round < 8; round++) {
    const eluted = cumsum(values.map((value, row) => Math.max(0, value - before - step * fraction[row])));
    fraction = eluted.map((amount) => amount / eluted[eluted.length - 1] || 0);
  }
  return { fraction, step };
}

export function lineShapes(frames: Float64Array): Float64Array[] {
  return [frames.map(() => 1), frames.map((frame) => (frame - frames[0]) / (frames.at(-1)! - frames[0]) - 0.5)];
}

export function findBaseline(curve: ElutionCurve, method: BaselineMethod): Baseline {
  const { frames, values } = curve;
  if (!BASELINE_METHODS.includes(method))
    throw new InputError(`The baseline must be one of ${BASELINE_METHODS.join(', ')}.`);
  const line = lineShapes(frames);
  if (method !== 'integral') return { shapes: method === 'linear' ? line : [], quietRows: findQuietRows(curve).rows };
  const { fraction, step } = deposit(curve);
  return {
    shapes: [...line, fraction],
    quietRows: findQuietRows({ frames, values: plus(values, fraction, -step) }).rows,
  };
}

function unmixingOf({ shapes, quietRows }: Baseline): Float64Array[] {
  const weights = new Float64Array(shapes[0].length);
  for (const row of quietRows) weights[row] = 1;
  const rows = unmixing(shapes, weights);
  if (rows) return rows;
  throw new InputError('This baseline needs frames of buffer on both sides of the peaks. Choose a simpler one.');
}

/** Fits the baseline's shapes to the quiet frames of every q or wavelength, and takes them off. */
export function subtractBaseline<Matrix extends FrameMatrix>(matrix: Matrix, baseline: Baseline): Matrix {
  if (baseline.shapes.length === 0) return matrix;
  const amplitudes = combineRows(unmixingOf(baseline), matrix.values);
  const negated = matrix.values.map((_, row) => baseline.shapes.map((shape) => -shape[row]));
  const values = combineRows(negated, amplitudes);
  values.forEach((corrected, row) => {
    const measured = matrix.values[row];
    for (let point = 0; point < measured.length; point++) corrected[point] += measured[point];
  });
  return { ...matrix, values };
}

export interface BaselineOptions {
  q?: number;
  method?: BaselineMethod;
}

/** The series less its baseline. */
export function correctBaseline(series: Series, { q = DEFAULT_Q, method = 'linear' }: BaselineOptions = {}): Series {
  return subtractBaseline(series, findBaseline(bandCurve(series, qBand(series.q, q)), method));
}

/** The baseline under `elutionCurve(series, q)`. */
export function elutionBaseline(
  series: Series,
  { q = DEFAULT_Q, method = 'linear' }: BaselineOptions = {},
): ElutionCurve {
  const { frames, values } = elutionCurve(series, q);
  const baseline = findBaseline(bandCurve(series, qBand(series.q, Math.min(q, DEFAULT_Q))), method);
  if (baseline.shapes.length === 0) return { frames, values: values.fill(0) };
  return { frames, values: combineRows([unmixingOf(baseline).map((row) => dot(row, values))], baseline.shapes)[0] };
}
