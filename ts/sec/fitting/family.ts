/** Describes elution curves to the fitting code: their parameters, bounds and priors. */
import { plus } from './regression';

export interface Parameter {
  low: number;
  high: number;
  /** A change that alters the curves noticeably. */
  step: number;
}

/** One peak. It adds to the curve numbered `row`. */
export interface Term {
  row: number;
  /** The indices of the parameters that `shape` takes. */
  uses: number[];
  shape(frames: Float64Array, values: number[]): Float64Array;
}

/** Elution curves as a function of a list of numbers. Their heights are free: the data give them. */
export interface Family {
  parameters: Parameter[];
  terms: Term[];
  /** Curves whose square is fitted beside them, as scattering that depends on concentration needs. */
  squared?: number[];
  /** How far the numbers are from what a column makes likely, in SDs. */
  priors(values: number[]): number[];
}

/** A model as a list of numbers to be fitted. */
export interface Fittable<Model> {
  family: Family;
  values: number[];
  /** The model at other values, with each curve multiplied by its `heights`. */
  modelAt(values: number[], heights: number[]): Model;
}

export function termShape({ uses, shape }: Term, frames: Float64Array, values: number[]): Float64Array {
  return shape(
    frames,
    uses.map((index) => values[index]),
  );
}

export function sumByRow(terms: Term[], shapes: Float64Array[]): Float64Array[] {
  const curves: Float64Array[] = [];
  terms.forEach(({ row }, term) => (curves[row] = curves[row] ? plus(curves[row], shapes[term]) : shapes[term]));
  return curves;
}

export function familyCurves({ terms }: Family, frames: Float64Array, values: number[]): Float64Array[] {
  return sumByRow(
    terms,
    terms.map((term) => termShape(term, frames, values)),
  );
}

export function withinBounds({ parameters }: Family, values: number[]): number[] {
  return values.map((value, index) => Math.max(parameters[index].low, Math.min(parameters[index].high, value)));
}
