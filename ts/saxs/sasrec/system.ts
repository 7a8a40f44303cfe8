import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import type { Profile } from '../../formats/profile/profile';
import { dot } from '../../math/vector';
import { normalEquations, roughnessMatrix } from './basis';

/** The Shannon intensities that minimise χ² + 2α·∫P″². */
export interface Solution {
  alpha: number;
  shannon: Float64Array;
  /** The logarithm of the chance of the data, given Dmax and α, up to a constant. */
  evidence: number;
  factors: CholeskyDecomposition;
}

const COARSE_DECADES = 1.5;
const FINEST_DECADES = 0.02;

function halfLogDeterminant({ lowerTriangularMatrix }: CholeskyDecomposition): number {
  return lowerTriangularMatrix.diag().reduce((sum, pivot) => sum + Math.log(pivot), 0);
}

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
    this.priorVolume = halfLogDeterminant(this.factorise(this.roughness));
    this.signalSquares = profile.intensity.reduce((sum, value, point) => sum + (value / profile.sigma[point]) ** 2, 0);
  }

  private factorise(entries: Float64Array): CholeskyDecomposition {
    return new CholeskyDecomposition(Matrix.from1DArray(this.channels, this.channels, entries));
  }

  /** Undefined where the data and α leave a channel open. */
  solve(alpha: number): Solution | undefined {
    const factors = this.factorise(this.matrix.map((entry, index) => entry + alpha * this.roughness[index]));
    if (!factors.isPositiveDefinite()) return undefined;
    const shannon = Float64Array.from(factors.solve(Matrix.columnVector(Array.from(this.projections))).getColumn(0));
    const misfit = this.signalSquares - 2 * dot(shannon, this.projections);
    // Stated errors are often too small. They are scaled up to match the misfit, but never down.
    const points = this.profile.q.length;
    const variance = Math.max(1, misfit / points);
    const occam = (this.channels * Math.log(alpha)) / 2 + this.priorVolume - halfLogDeterminant(factors);
    return { alpha, shannon, factors, evidence: occam - (misfit / variance + points * Math.log(variance)) / 2 };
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
