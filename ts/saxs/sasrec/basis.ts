/**
 * The Shannon series of Moore (1980), in the form of Grant (2022). A particle no longer than D scatters
 * I(q) = 2·Σ Iₙ·Bₙ(q), where Iₙ is the intensity at q = nπ/D. Channel n is stored at index n − 1.
 */
import type { Profile } from '../../formats/profile/profile';
import { dot } from '../../math/vector';

/** (−1)ⁿ⁺¹ */
export function channelSign(n: number): number {
  return n % 2 === 1 ? 1 : -1;
}

export function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(x) / x;
}

/** Fills `basis` with Bₙ at x = qD. */
export function fillBasis(basis: Float64Array, x: number): Float64Array {
  const envelope = sinc(x);
  const nearest = Math.round(x / Math.PI);
  for (let n = 1; n <= basis.length; n++) {
    const node = n * Math.PI;
    // At its own node the quotient is 0/0, so there it is written about the node.
    basis[n - 1] =
      n === nearest
        ? (node * node * sinc(x - node)) / (x * (x + node))
        : (channelSign(n) * node * node * envelope) / (node * node - x * x);
  }
  return basis;
}

/** What each channel adds to P(r). */
export function pairBasis(channels: number, dmaxAngstrom: number, rAngstrom: number): Float64Array {
  const height = rAngstrom < dmaxAngstrom ? rAngstrom / (2 * dmaxAngstrom ** 2) : 0;
  const phase = (Math.PI * rAngstrom) / dmaxAngstrom;
  return Float64Array.from({ length: channels }, (_, index) => height * (index + 1) * Math.sin((index + 1) * phase));
}

function symmetricMatrix(size: number, entry: (m: number, n: number) => number): Float64Array {
  const matrix = new Float64Array(size * size);
  for (let m = 1; m <= size; m++) {
    for (let n = 1; n <= m; n++) matrix[(m - 1) * size + n - 1] = matrix[(n - 1) * size + m - 1] = entry(m, n);
  }
  return matrix;
}

/** G, for which ∫P″(r)² dr = IᵀGI. */
export function roughnessMatrix(channels: number, dmaxAngstrom: number): Float64Array {
  const unit = Math.PI ** 2 / dmaxAngstrom ** 5;
  return symmetricMatrix(channels, (m, n) => {
    const mm = m * m;
    const nn = n * n;
    if (m === n) return (unit * nn * nn * (2 * Math.PI ** 2 * nn + 33)) / 48;
    return (channelSign(m) * channelSign(n) * unit * mm * nn * (mm * mm + nn * nn)) / (2 * (mm - nn) * (mm - nn));
  });
}

const TAPER_STEPS = 400;
/** The curvature expected of P(r) falls as this power of the distance to just past Dmax. */
const TAPER_POWER = 1.5;
const TAPER_MARGIN = 0.02;
/** How much a slope at Dmax costs, against the roughness. */
const END_SLOPE_WEIGHT = 1e4;

/**
 * Like G, for a Dmax of 1, but expecting P(r) to fade out as that of a solid body does: level at Dmax, and ever
 * smoother towards it.
 */
export function taperedRoughnessMatrix(channels: number): Float64Array {
  const curvatures = Array.from({ length: channels }, (_, index) => {
    const wave = (index + 1) * Math.PI;
    return new Float64Array(TAPER_STEPS).map((_, step) => {
      const r = (step + 0.5) / TAPER_STEPS;
      const curvature = ((index + 1) / 2) * (2 * wave * Math.cos(wave * r) - r * wave * wave * Math.sin(wave * r));
      return curvature / (1 + TAPER_MARGIN - r) ** TAPER_POWER / Math.sqrt(TAPER_STEPS);
    });
  });
  const endSlope = (n: number): number => (channelSign(n) * n * n * Math.PI) / 2;
  return symmetricMatrix(
    channels,
    (m, n) => dot(curvatures[m - 1], curvatures[n - 1]) + END_SLOPE_WEIGHT * endSlope(m) * endSlope(n),
  );
}

/** The least-squares equations `matrix`·I = `projections`, with 2·ΣBₘBₙ/σ² and ΣI·Bₙ/σ². The projections of `others` follow. */
export function normalEquations(
  { q, intensity, sigma }: Profile,
  channels: number,
  dmaxAngstrom: number,
  others: Float64Array[] = [],
): { matrix: Float64Array; projections: Float64Array[] } {
  const [basis, squares, overlaps] = Array.from({ length: 3 }, () => new Float64Array(channels));
  const curves = [intensity, ...others];
  const projections = curves.map(() => new Float64Array(channels));
  for (let point = 0; point < q.length; point++) {
    const x = q[point] * dmaxAngstrom;
    const weight = 1 / sigma[point] ** 2;
    const envelope = sinc(x);
    fillBasis(basis, x);
    for (let index = 0; index < channels; index++) {
      const weighted = weight * basis[index];
      squares[index] += weighted * basis[index];
      overlaps[index] += weighted * envelope;
    }
    for (let curve = 0; curve < curves.length; curve++) {
      const weighted = weight * curves[curve][point];
      for (let index = 0; index < channels; index++) projections[curve][index] += weighted * basis[index];
    }
  }
  // By partial fractions, BₘBₙ is a difference of two single terms: the points are passed once, not once a pair.
  const matrix = symmetricMatrix(channels, (m, n) =>
    m === n
      ? 2 * squares[n - 1]
      : (2 * (channelSign(n) * n * n * overlaps[m - 1] - channelSign(m) * m * m * overlaps[n - 1])) / (n * n - m * m),
  );
  return { matrix, projections };
}

/** The series at each q. */
export function sumSeries(shannon: Float64Array, dmaxAngstrom: number, q: Float64Array): Float64Array {
  const basis = new Float64Array(shannon.length);
  return q.map((at) => 2 * dot(shannon, fillBasis(basis, at * dmaxAngstrom)));
}
