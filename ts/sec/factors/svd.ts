/** Counts the independent signals in a run, from the singular values of its bands. It assumes no shape of peak. */
import { range } from 'd3-array';
import { EigenvalueDecomposition } from 'ml-matrix';
import { combineRows, dotProducts, type Rows } from '../../compute/wasm/rows';
import { dot } from '../../math/vector';
import type { Bands } from '../fitting/bands';

export interface SingularValues {
  /** Falling, in units of the noise of one band in one frame. */
  singularValues: number[];
  /** Of each singular vector, from one frame to the next: near 1 for something that elutes, and near 0 for noise. */
  autocorrelations: number[];
  /** The singular value below which a signal is not counted. */
  threshold: number;
  significantCount: number;
}

/** Allows for the noise being itself measured. */
const NOISE_MARGIN = 1.2;
/** Beam and flow move all q together from frame to frame, which gives large singular values but rough vectors. */
const LEAST_AUTOCORRELATION = 0.6;
/** The peaks' fit passes over as slight a signal. */
const LEAST_RELATIVE_SIZE = 0.004;

/** Of a symmetric matrix, with the largest first. */
export function eigenOf(matrix: Rows): { values: number[]; vectors: number[][] } {
  const eigen = new EigenvalueDecomposition(
    matrix.map((row) => Array.from(row)),
    { assumeSymmetric: true },
  );
  const order = range(matrix.length).reverse();
  return {
    values: order.map((index) => Math.max(0, eigen.realEigenvalues[index])),
    vectors: order.map((index) => eigen.eigenvectorMatrix.getColumn(index)),
  };
}

/** The largest singular value that noise of SD 1 gives a matrix (Marchenko and Pastur). */
export const noiseLimit = (rows: number, columns: number): number => Math.sqrt(rows) + Math.sqrt(columns);

/** How far the baseline wanders, in SDs of one frame's noise. It is measured in the rows where nothing elutes. */
export function wanderOf({ curves }: Bands, quietRows: number[]): number {
  if (quietRows.length === 0) return 0;
  const quiet = curves.map((curve) => Float64Array.from(quietRows, (row) => curve[row]));
  const [largest] = eigenOf(dotProducts(quiet)).values;
  return Math.sqrt(Math.max(0, largest - noiseLimit(quietRows.length, curves.length) ** 2) / quietRows.length);
}

/** `signals` are the singular vectors over frames that count, each times its singular value, so their noise is 1. */
export function singularValuesOf(curves: Float64Array[], wander: number): SingularValues & { signals: Float64Array[] } {
  const frameCount = curves[0].length;
  const { values, vectors } = eigenOf(dotProducts(curves));
  const all = combineRows(vectors, curves);
  const singularValues = values.map(Math.sqrt);
  const autocorrelations = all.map((own) => dot(own.subarray(1), own.subarray(0, -1)) / dot(own, own) || 0);
  const noise = NOISE_MARGIN * Math.hypot(noiseLimit(frameCount, curves.length), wander * Math.sqrt(frameCount));
  const threshold = Math.max(noise, LEAST_RELATIVE_SIZE * Math.hypot(...singularValues));
  const signals = all.filter((_, k) => singularValues[k] > threshold && autocorrelations[k] > LEAST_AUTOCORRELATION);
  return { singularValues, autocorrelations, threshold, significantCount: signals.length, signals };
}
