/** The regularised least-squares equations for the Shannon intensities, and the choice of their smoothness. */
import type { Profile } from '../../formats/profile/profile';
import { cholesky, halfLogDeterminant, solveLower, solveUpper } from '../../math/cholesky';
import { dot } from '../../math/vector';
import { normalEquations, roughnessMatrix } from './basis';

/** The Shannon intensities that minimise χ² + 2α·∫P″². */
export interface Solution {
  alpha: number;
  shannon: Float64Array;
  /** The factor of each foreign curve. */
  amounts: number[];
  /** The logarithm of the chance of the data, given Dmax and α, up to a constant. */
  evidence: number;
  /** How many times the stated variances the misfit asks for; at least 1. */
  variance: number;
  /** The Cholesky factor of the equations' matrix. The channels come first, then the foreign curves. */
  lower: number[][];
}

const COARSE_DECADES = 1.5;
const FINEST_DECADES = 0.02;

/** Σ a·b/σ² */
function overlap(a: Float64Array, b: Float64Array, sigma: Float64Array): number {
  let sum = 0;
  for (let point = 0; point < sigma.length; point++) sum += (a[point] * b[point]) / sigma[point] ** 2;
  return sum;
}

function rowsOf(matrix: Float64Array, size: number): Float64Array[] {
  return Array.from({ length: size }, (_, row) => matrix.subarray(row * size, (row + 1) * size));
}

/**
 * The equations of one profile at one Dmax, to be solved for any α. The fit may add `foreign` curves, which stand for
 * what is not the particle's. Each is given at its usual size: its factor has a prior of 0 ± 1.
 */
export class ShannonSystem {
  /** Only the lower triangle counts. */
  private readonly matrix: Float64Array[];
  private readonly roughness: Float64Array[];
  private readonly projections: Float64Array;
  private readonly priorVolume: number;
  private readonly signalSquares: number;

  constructor(
    private readonly profile: Profile,
    dmaxAngstrom: number,
    private readonly channels: number,
    roughness = roughnessMatrix(channels, dmaxAngstrom),
    foreign: Float64Array[] = [],
  ) {
    const { intensity, sigma } = profile;
    const { matrix, projections } = normalEquations(profile, channels, dmaxAngstrom, foreign);
    const foreignRows = foreign.map((curve, row) =>
      Float64Array.of(
        ...projections[row + 1],
        ...foreign.map((other) => (overlap(curve, other, sigma) + Number(other === curve)) / 2),
      ),
    );
    this.matrix = [...rowsOf(matrix, channels), ...foreignRows];
    this.projections = Float64Array.of(
      ...projections[0],
      ...foreign.map((curve) => overlap(curve, intensity, sigma) / 2),
    );
    this.roughness = rowsOf(roughness, Math.sqrt(roughness.length)).slice(0, channels);
    const prior = cholesky(this.roughness);
    this.priorVolume = prior ? halfLogDeterminant(prior) : 0;
    this.signalSquares = overlap(intensity, intensity, sigma);
  }

  /** Undefined where the data and α leave a channel open. */
  solve(alpha: number): Solution | undefined {
    const lower = cholesky(
      this.matrix.map((given, row) => {
        if (row >= this.channels) return given;
        const entries = given.slice(0, row + 1);
        for (let column = 0; column <= row; column++) entries[column] += alpha * this.roughness[row][column];
        return entries;
      }),
    );
    if (!lower) return undefined;
    const unknowns = solveUpper(lower, solveLower(lower, this.projections));
    const misfit = this.signalSquares - 2 * dot(unknowns, this.projections);
    // Stated errors are often too small. They are scaled up to match the misfit, but never down.
    const points = this.profile.q.length;
    const variance = Math.max(1, misfit / points);
    const occam = (this.channels * Math.log(alpha)) / 2 + this.priorVolume - halfLogDeterminant(lower);
    return {
      alpha,
      shannon: Float64Array.from(unknowns.slice(0, this.channels)),
      amounts: unknowns.slice(this.channels),
      variance,
      lower,
      evidence: occam - (misfit / variance + points * Math.log(variance)) / 2,
    };
  }

  /** The solution whose α has the greatest evidence (MacKay 1992; Hansen 2000). */
  mostProbable(): Solution | undefined {
    // The α at which a channel's roughness weighs as much as its data: the answer lies between the extremes.
    const balances = this.roughness.map((row, index) => Math.log10(this.matrix[index][index] / row[index]));
    let best: Solution | undefined;
    const attempt = (decade: number): void => {
      const solution = this.solve(10 ** decade);
      if (solution && solution.evidence > (best?.evidence ?? -Infinity)) best = solution;
    };
    const low = Math.min(...balances) - 3;
    const high = Math.max(...balances);
    if (!Number.isFinite(high - low)) return undefined;
    for (let decade = high; decade > low; decade -= COARSE_DECADES) attempt(decade);
    for (let step = COARSE_DECADES / 2; best && step > FINEST_DECADES; step /= 2) {
      const centre = Math.log10(best.alpha);
      attempt(centre - step);
      attempt(centre + step);
    }
    return best;
  }
}
