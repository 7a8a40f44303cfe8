/**
 * The equilibrium dispersive model: transport with dispersion, and a slightly curved isotherm. The parameters and
 * their defaults, such as the column's length and the reference concentration, are Molass's.
 */
import { mean } from 'd3-array';
import { curveAt } from '../../compute/wasm/rows';
import type { Fittable } from '../fitting/family';
import type { Moments } from './moments';

/** Times are in frames, and the column is 30 long. */
export interface EdmColumn {
  startFrame: number;
  velocity: number;
  porosity: number;
  dispersion: number;
}

/** The isotherm is a·c/(1 + b·c). */
export interface EdmSolute {
  a: number;
  b: number;
  injected: number;
}

export interface EdmModel {
  kind: 'edm';
  column: EdmColumn;
  components: EdmSolute[];
}

const LENGTH = 30;
const REFERENCE_CONCENTRATION = 1e-4;
/** A curve tells only products of the porosity and the velocity with other numbers, so these two are conventions. */
const POROSITY = 0.4;
const FIRST_RETARDATION = 2;
const MAX_OVERLOAD = 40;

/** All that a curve depends on, besides the column's start and Péclet number. */
interface Peak {
  scale: number;
  retention: number;
  overload: number;
}

const pecletOf = ({ velocity, dispersion }: EdmColumn): number => (LENGTH * velocity) / dispersion;
const phaseRatio = ({ porosity }: EdmColumn): number => (1 - porosity) / porosity;

function peakOf(column: EdmColumn, { a, b, injected }: EdmSolute): Peak {
  const g = (1 + b * REFERENCE_CONCENTRATION) ** 3;
  const retardation = 1 + (phaseRatio(column) * a * (1 + 3 * b * REFERENCE_CONCENTRATION)) / g;
  const curvature = (-2 * phaseRatio(column) * a * b) / (g * retardation);
  const scale = (injected * column.velocity) / LENGTH;
  return { scale, retention: (retardation * LENGTH) / column.velocity, overload: curvature * pecletOf(column) * scale };
}

function soluteOf(column: EdmColumn, { scale, retention, overload }: Peak): EdmSolute {
  const retardation = (retention * column.velocity) / LENGTH;
  const bend = ((overload / (pecletOf(column) * scale)) * retardation) / (retardation - 1);
  const b = -bend / (2 + 3 * bend * REFERENCE_CONCENTRATION);
  const a =
    ((retardation - 1) * (1 + b * REFERENCE_CONCENTRATION) ** 3) /
    (phaseRatio(column) * (1 + 3 * b * REFERENCE_CONCENTRATION));
  return { a, b, injected: (scale * LENGTH) / column.velocity };
}

function curveOf(
  frames: ArrayLike<number>,
  start: number,
  peclet: number,
  { scale, retention, overload }: Peak,
): Float64Array {
  return curveAt(frames, (kernels, at) =>
    kernels.edmCurve(at, frames.length, scale, start, retention, peclet, overload),
  );
}

export function edmCurve(frames: ArrayLike<number>, column: EdmColumn, solute: EdmSolute): Float64Array {
  return curveOf(frames, column.startFrame, pecletOf(column), peakOf(column, solute));
}

function modelOf(startFrame: number, peclet: number, peaks: Peak[]): EdmModel {
  const velocity = (FIRST_RETARDATION * LENGTH) / Math.min(...peaks.map(({ retention }) => retention));
  const column = { startFrame, velocity, porosity: POROSITY, dispersion: (LENGTH * velocity) / peclet };
  return { kind: 'edm', column, components: peaks.map((peak) => soluteOf(column, peak)) };
}

/** Columns that put peaks near these moments, from starts at several distances. */
export function edmStarts(peaks: Moments[]): EdmModel[] {
  return [6, 15, 50].map((distance) => {
    const start = peaks[0].mean - distance * peaks[0].sd;
    const peclet = 2 / mean(peaks, (peak) => peak.sd / (peak.mean - start))! ** 2;
    const scaleOf = ({ area, mean }: Moments): number => area / (2 * (mean - start));
    return modelOf(
      start,
      peclet,
      peaks.map((peak) => ({ scale: scaleOf(peak), retention: peak.mean - start, overload: 0 })),
    );
  });
}

/** Searches the distance to the start, the first peak's σ, and each peak's time and overload, which hardly interact. */
export function edmFamily({ column, components }: EdmModel): Fittable<EdmModel> {
  const peaks = components.map((solute) => peakOf(column, solute));
  const distance = peaks[0].retention;
  const origin = column.startFrame + peaks[0].retention;
  const sigma = distance * Math.sqrt(2 / pecletOf(column));
  const startAt = (values: number[]): number => origin - Math.exp(values[0]);
  const pecletAt = (values: number[]): number => 2 * Math.exp(2 * (values[0] - values[1]));
  const peakAt = (values: number[], at: number, scale: number): Peak => ({
    scale,
    retention: values[at] - startAt(values),
    overload: values[at + 1],
  });
  const values = [
    Math.log(distance),
    Math.log(sigma),
    ...peaks.flatMap(({ retention, overload }) => [column.startFrame + retention, overload]),
  ];
  const own = [
    { low: -Infinity, high: Infinity, step: 0.2 * sigma },
    { low: -MAX_OVERLOAD, high: MAX_OVERLOAD, step: 0.5 },
  ];
  return {
    family: {
      parameters: [
        { low: Math.min(values[0], Math.log(3 * sigma)), high: Math.max(values[0], Math.log(300 * sigma)), step: 0.3 },
        { low: values[1] - 2, high: values[1] + 2, step: 0.1 },
        ...peaks.flatMap(() => own),
      ],
      terms: peaks.map(({ scale }, row) => ({
        row,
        uses: [0, 1, 2 + 2 * row, 3 + 2 * row],
        shape: (frames, used) => curveOf(frames, startAt(used), pecletAt(used), peakAt(used, 2, scale)),
      })),
      priors: (at) => peaks.map((_, row) => at[3 + 2 * row] / 3),
    },
    values,
    modelAt: (at, heights) =>
      modelOf(
        startAt(at),
        pecletAt(at),
        peaks.map(({ scale }, row) => peakAt(at, 2 + 2 * row, scale * heights[row])),
      ),
  };
}
