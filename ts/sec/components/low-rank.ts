/** The singular value decomposition of a run, and profiles solved from its leading part. */
import { range } from 'd3-array';
import { EigenvalueDecomposition } from 'ml-matrix';
import { combineErrors, combineRows, dotProducts } from '../../compute/wasm/rows';
import { InputError } from '../../errors';
import { Random } from '../../math/random';
import { dot } from '../../math/vector';
import { plus, unmixing } from '../fitting/regression';
import type { FrameMatrix } from '../series';

/** The leading part of matrix = Σ values[k]·left[k]·right[k]ᵀ. `left` runs over frames. */
export interface Svd {
  values: number[];
  left: Float64Array[];
  right: Float64Array[];
}

/** M ≈ Cᵀ·P. Each is a list of rows: M has one for each frame; C, P and P's errors one for each curve. */
export interface Matrices {
  M: Float64Array[];
  C: Float64Array[];
  P: Float64Array[];
  Pe: Float64Array[];
}

const SPARE_VECTORS = 10;
const MAX_ROUNDS = 60;

function orthonormal(vectors: Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const vector of vectors) {
    const rest = [...basis, ...basis].reduce((own, unit) => plus(own, unit, -dot(own, unit)), vector);
    const norm = Math.sqrt(dot(rest, rest));
    if (norm > 1e-13 * Math.sqrt(dot(vector, vector))) basis.push(rest.map((value) => value / norm));
  }
  return basis;
}

/** The `rank` largest singular values and their vectors, by subspace iteration. Fewer if the matrix has fewer. */
export function truncatedSvd(rows: Float64Array[], rank: number): Svd {
  if (!Number.isInteger(rank) || rank < 1) throw new InputError(`The rank must be 1 or more, not ${rank}.`);
  const random = new Random(1);
  const size = Math.min(rank + SPARE_VECTORS, rows.length, rows[0].length);
  let right: Float64Array[] = range(size).map(() => rows[0].map(() => random.normal()));
  for (let round = 0, before = 0; ; round++) {
    const left = orthonormal(dotProducts(orthonormal(right), rows));
    if (left.length === 0) return { values: [], left: [], right: [] };
    right = combineRows(left, rows);
    const eigen = new EigenvalueDecomposition(
      dotProducts(right).map((row) => [...row]),
      { assumeSymmetric: true },
    );
    const order = range(left.length).reverse().slice(0, rank);
    const values = order.map((index) => Math.sqrt(Math.max(0, eigen.realEigenvalues[index])));
    const least = values[values.length - 1];
    if (round === MAX_ROUNDS || Math.abs(least - before) <= 1e-9 * least) {
      const turns = order.map((index) => eigen.eigenvectorMatrix.getColumn(index));
      const scaled = combineRows(turns, right).map((vector, k) => vector.map((value) => value / values[k] || 0));
      return { values, left: combineRows(turns, left), right: scaled };
    }
    before = least;
  }
}

/** The nearest matrix of the given rank. */
export function denoise(rows: Float64Array[], rank = 3, svd = truncatedSvd(rows, rank)): Float64Array[] {
  const kept = range(Math.min(rank, svd.values.length));
  if (kept.length === 0) return rows;
  return combineRows(
    rows.map((_, row) => kept.map((k) => svd.values[k] * svd.left[k][row])),
    kept.map((k) => svd.right[k]),
  );
}

export function checkCurves(
  frames: Float64Array,
  curves: readonly ArrayLike<number>[],
  ranks?: readonly number[],
): void {
  if (
    curves.length === 0 ||
    curves.some((curve) => curve.length !== frames.length || !Array.from(curve).every(Number.isFinite))
  ) {
    throw new InputError(`There must be one or more curves, each a number for each of the ${frames.length} frames.`);
  }
  if (ranks && (ranks.length !== curves.length || ranks.some((rank) => rank !== 1 && rank !== 2))) {
    throw new InputError(`Give a rank of 1 or 2 for each of the ${curves.length} components, not "${ranks.join()}".`);
  }
}

/** The curves, then the square of each one of rank 2. */
export function withSquares(curves: Float64Array[], ranks: readonly number[]): Float64Array[] {
  return [
    ...curves,
    ...curves.filter((_, row) => ranks[row] === 2).map((curve) => curve.map((value) => value * value)),
  ];
}

export function requiredUnmixing(curves: Float64Array[], weights: ArrayLike<number>): Float64Array[] {
  const rows = unmixing(curves, weights);
  if (!rows) throw new InputError('The curves are not independent of one another and of the baseline.');
  return rows;
}

/** P = M·C⁺ for any curves, with M cut to `svdRank`, by default the sum of the ranks. */
export function lowRankMatrices(
  matrix: FrameMatrix,
  curves: Float64Array[],
  { ranks = curves.map(() => 1), svdRank }: { ranks?: number[]; svdRank?: number } = {},
): Matrices {
  checkCurves(matrix.frames, curves, ranks);
  const C = withSquares(curves, ranks);
  const M = denoise(matrix.values, svdRank ?? C.length);
  const weights = requiredUnmixing(
    C,
    matrix.frames.map(() => 1),
  );
  return { M, C, P: combineRows(weights, M), Pe: combineErrors(weights, matrix.sigma) };
}
