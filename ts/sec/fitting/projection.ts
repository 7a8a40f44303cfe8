/** Variable projection (Golub and Pereyra, with Kaufman's Jacobian): amplitudes are solved for, only shapes searched. */
import { combineRows, dotProducts } from '../../compute/wasm/rows';
import { cholesky, choleskyInverse } from '../../math/cholesky';
import { dot } from '../../math/vector';
import type { Bands } from './bands';
import { sumByRow, termShape, type Family } from './family';
import { plus, times } from './regression';

/** The best fit of the bands by given curves. Its rows are the curves, then their squares, then the background. */
export interface Projection {
  values: number[];
  shapes: Float64Array[];
  curves: Float64Array[];
  /** Weighted. */
  rows: Float64Array[];
  /** The inverse of the rows' dot products. */
  inverse: number[][];
  /** Of each row in each band. */
  amplitudes: Float64Array[];
  chi2: number;
}

/** The curvature and the downhill slope of half a sum of squares. */
export interface NormalEquations {
  matrix: Float64Array[];
  slope: Float64Array;
}

/** Derivatives are differences over this fraction of a parameter's step. */
export const NUDGE = 1e-5;

/** Undefined where the curves are not independent. */
export function project(bands: Bands, family: Family, values: number[]): Projection | undefined {
  const shapes = family.terms.map((term) => termShape(term, bands.frames, values));
  const curves = sumByRow(family.terms, shapes);
  const squares = (family.squared ?? []).map((row) => times(curves[row], curves[row]));
  const rows = [...curves, ...squares, ...bands.background].map((curve) => times(curve, bands.weights));
  const factor = cholesky(dotProducts(rows));
  if (!factor) return undefined;
  const inverse = choleskyInverse(factor);
  const overlaps = dotProducts(rows, bands.curves);
  const amplitudes = combineRows(inverse, overlaps);
  const chi2 = amplitudes.reduce((rest, row, index) => rest - dot(row, overlaps[index]), bands.energy);
  return { values, shapes, curves, rows, inverse, amplitudes, chi2: Math.max(0, chi2) };
}

/** Each curve's factor in the elution curve. */
export function heightsOf(bands: Bands, { rows, inverse, curves }: Projection): number[] {
  const overlaps = rows.map((row) => dot(row, bands.elution));
  return curves.map((_, row) => dot(inverse[row], overlaps));
}

/** The size of what the fit leaves of the elution curve, relative to the curve's. */
export function elutionMisfit({ elution }: Bands, { rows, inverse }: Projection): number {
  const overlaps = rows.map((row) => dot(row, elution));
  const explained = dot(
    inverse.map((row) => dot(row, overlaps)),
    overlaps,
  );
  return Math.sqrt(Math.max(0, 1 - explained / dot(elution, elution)));
}

export function residualsOf(bands: Bands, { rows, amplitudes }: Projection): Float64Array[] {
  const byBand = bands.curves.map((_, band) => amplitudes.map((row) => row[band]));
  return combineRows(byBand, rows).map((fit, band) => plus(bands.curves[band], fit, -1));
}

/** Overwrites `nudged`. As a function of its own, the loop is optimised early in a short run. */
function intoWeightedSlope(
  nudged: Float64Array,
  shape: Float64Array,
  nudge: number,
  weights: Float64Array,
): Float64Array {
  for (let at = 0; at < nudged.length; at++) nudged[at] = ((nudged[at] - shape[at]) / nudge) * weights[at];
  return nudged;
}

function derivativesOf(
  bands: Bands,
  family: Family,
  { values, shapes, curves }: Projection,
): { parameter: number; row: number; change: Float64Array }[] {
  return family.terms.flatMap((term, index) =>
    term.uses.flatMap((parameter) => {
      const nudge = NUDGE * family.parameters[parameter].step;
      const nudged = termShape(term, bands.frames, values.with(parameter, values[parameter] + nudge));
      const change = intoWeightedSlope(nudged, shapes[index], nudge, bands.weights);
      const own = { parameter, row: term.row, change };
      const square = family.squared?.indexOf(term.row) ?? -1;
      if (square < 0) return [own];
      const product = times(change, curves[term.row]);
      return [own, { parameter, row: curves.length + square, change: plus(product, product) }];
    }),
  );
}

export function normalEquations(bands: Bands, family: Family, projection: Projection): NormalEquations {
  const derivatives = derivativesOf(bands, family, projection);
  const changes = derivatives.map(({ change }) => change);
  const products = dotProducts(changes);
  const overlaps = dotProducts(changes, projection.rows);
  const explained = dotProducts(combineRows(overlaps, projection.inverse), overlaps);
  const likeness = dotProducts(projection.amplitudes);
  const dataAlong = combineRows(projection.amplitudes, bands.curves);
  const slope = new Float64Array(family.parameters.length);
  const matrix = family.parameters.map(() => new Float64Array(slope.length));
  for (let i = 0; i < derivatives.length; i++) {
    const { parameter, row, change } = derivatives[i];
    slope[parameter] += dot(change, dataAlong[row]) - dot(overlaps[i], likeness[row]);
    for (let j = 0; j < derivatives.length; j++) {
      const other = derivatives[j];
      matrix[parameter][other.parameter] += (products[i][j] - explained[i][j]) * likeness[row][other.row];
    }
  }
  return { matrix, slope };
}
