/** The χ² and the Rg of a density at each step, from the intensities of its shells. */
import { InputError } from '../../../errors';
import type { Profile } from '../../../formats/profile/profile';
import { dot } from '../../../math/vector';
import { pickPoints } from '../../clean';
import { compareCurve, interpolateCurve, type Comparison } from '../../compare';

const MIN_POINTS = 5;

/** Compares the shells' intensities, joined by a cubic spline and scaled, with the measured points that they span. */
export class ShellFit {
  readonly measured: Profile;
  /** The spline is linear in the shells, so χ² is a quadratic form of them, whatever the number of points. */
  private readonly gram: Float64Array[];
  private readonly projection: Float64Array;
  private readonly dataNorm: number;

  constructor(
    measured: Profile,
    private readonly q: Float64Array,
  ) {
    const qMax = q[q.length - 1];
    this.measured = pickPoints(measured, (point) => measured.q[point] <= qMax);
    const { intensity, sigma } = this.measured;
    if (sigma.length < MIN_POINTS) {
      throw new InputError(
        `The grid reaches q = ${qMax.toPrecision(3)} 1/Å, and only ${sigma.length} points lie below that. Check Dmax and the unit of q.`,
      );
    }
    const data = intensity.map((value, point) => value / sigma[point]);
    const columns = Array.from(q, (_, shell) => {
      const unit = q.map((_, other) => Number(other === shell));
      return interpolateCurve({ q, intensity: unit }, this.measured.q).map((value, point) => value / sigma[point]);
    });
    this.gram = columns.map((column) => Float64Array.from(columns, (other) => dot(column, other)));
    this.projection = Float64Array.from(columns, (column) => dot(column, data));
    this.dataNorm = dot(data, data);
  }

  chi2(shells: Float64Array): number {
    const curveNorm = this.gram.reduce((sum, row, shell) => sum + shells[shell] * dot(row, shells), 0);
    return Math.max(0, this.dataNorm - dot(this.projection, shells) ** 2 / curveNorm) / this.measured.q.length;
  }

  compare(shells: Float64Array): Comparison {
    return compareCurve(this.measured, { q: this.q, intensity: shells });
  }

  chi2Positive(shells: Float64Array): number {
    const positive = pickPoints(this.measured, (point) => this.measured.intensity[point] > 0);
    return compareCurve(positive, { q: this.q, intensity: shells }).chi2;
  }

  /** By Guinier's law through the first two shells. Where the curve rises, Rg is imaginary, and is given as negative. */
  signedRgAngstrom(shells: Float64Array): number {
    const exponent = 3 * Math.log(shells[0] / shells[1]);
    return (Math.sign(exponent) * Math.sqrt(Math.abs(exponent))) / this.q[1];
  }
}
