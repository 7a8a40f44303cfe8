/** The regularised least-squares equations for the Shannon intensities, and the choice of their smoothness. */
import type { Profile } from '../../formats/profile/profile';
import { cholesky, halfLogDeterminant, solveLower, solveUpper } from '../../math/cholesky';
import { dot } from '../../math/vector';
import { normalEquations, roughnessMatrix } from './basis';

/** The Shannon intensities that minimise χ² + 2α·∫P″². */
export interface Solution {
  alpha: number;
  shannon: Float64Array;
  /** The logarithm of the chance of the data, given Dmax and α, up to a constant. */
  evidence: number;
  /** The Cholesky factor of the equations' matrix. */
  lower: number[][];
}

const COARSE_DECADES = 1.5;
const FINEST_DECADES = 0.02;

/** The equations of one profile at one Dmax, to be solved for any α. */
export class ShannonSystem {
  private readonly matrix: Float64Array;
  private readonly projections: Float64Array;
  private readonly priorVolume: number;
  private readonly signalSquares: number;

  constructor(
    private readonly profile: Profile,
    dmaxAngstrom: number,
    private readonly channels: number,
    private readonly roughness = roughnessMatrix(channels, dmaxAngstrom),
  ) {
    ({ matrix: this.matrix, projections: this.projections } = normalEquations(profile, channels, dmaxAngstrom));
    const prior = this.factorise(this.roughness);
    this.priorVolume = prior ? halfLogDeterminant(prior) : 0;
    this.signalSquares = profile.intensity.reduce((sum, value, point) => sum + (value / profile.sigma[point]) ** 2, 0);
  }

  private factorise(entries: Float64Array): number[][] | undefined {
    const size = this.channels;
    return cholesky(Array.from({ length: size }, (_, row) => entries.subarray(row * size, (row + 1) * size)));
  }

  /** Undefined where the data and α leave a channel open. */
  solve(alpha: number): Solution | undefined {
    const entries = new Float64Array(this.matrix.length);
    for (let index = 0; index < entries.length; index++)
      entries[index] = this.matrix[index] + alpha * this.roughness[index];
    const lower = this.factorise(entries);
    if (!lower) return undefined;
    const shannon = Float64Array.from(solveUpper(lower, solveLower(lower, this.projections)));
    const misfit = this.signalSquares - 2 * dot(shannon, this.projections);
    // Stated errors are often too small. They are scaled up to match the misfit, but never down.
    const points = this.profile.q.length;
    const variance = Math.max(1, misfit / points);
    const occam = (this.channels * Math.log(alpha)) / 2 + this.priorVolume - halfLogDeterminant(lower);
    return { alpha, shannon, lower, evidence: occam - (misfit / variance + points * Math.log(variance)) / 2 };
  }

  /** The solution whose α has the greatest evidence (MacKay 1992; Hansen 2000). */
  mostProbable(): Solution | undefined {
    // The α at which a channel's roughness weighs as much as its data: the answer lies between the extremes.
    const balances = Array.from(this.projections, (_, index) => {
      const diagonal = index * (this.channels + 1);
      return Math.log10(this.matrix[diagonal] / this.roughness[diagonal]);
    });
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
