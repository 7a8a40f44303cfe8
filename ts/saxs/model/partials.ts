/**
 * The orientational average of a density's intensity. On a grid twice the particle's size, the autocorrelation of
 * the density lists every pair of voxels by their separation. Its squared length is a whole number, so the Debye sum
 * over a histogram of it has no binning error, and holds at any q: there are no Fourier shells to interpolate between.
 */
import { breathe } from '../../compute/runtime';
import { fastLength, RealFft } from '../../compute/wasm/fft';
import { addGaussians, type Gaussians } from '../../compute/wasm/gridding';
import { withScratch } from '../../compute/wasm/heap';
import { InputError } from '../../errors';
import { cubicSpline } from '../../math/cubic-spline';
import { cutBlock, emptyGrid, signedFrequency, type Grid, type Vector3 } from '../../math/grid';
import { boundsOf, dot } from '../../math/vector';
import { evenlySpaced } from '../compare';
import { sinc } from '../sasrec/basis';

/** Each part is blurred by a B of this many squared voxels, which the sum undoes. It keeps aliasing below 0.1%. */
const BLUR = 60;
/** Voxels in half a period of the highest q. */
const OVERSAMPLING = 2;
const COARSEST_VOXEL_ANGSTROM = 8;
/** A Gaussian of width b is cut at this many √b from its centre. */
const REACH = 0.52;
/** For three parts. More parts share the same memory. */
const MAX_VOXELS = 400 ** 3;
/** Knots of the interpolating spline in each Shannon channel. */
const KNOTS_PER_CHANNEL = 12;

/** The intensity of Σ weightᵢ·partᵢ at the q that it was made for. A part may be blurred by a Gaussian of some SD. */
export type Mixer = (weights: readonly number[], blursAngstrom?: readonly number[]) => Float64Array;

/** Gives the mixer for any q up to the limit that it was calculated to. */
export type Partials = (q: Float64Array) => Mixer;

function voxelFor(qMax: number): number {
  return Math.min(COARSEST_VOXEL_ANGSTROM, Math.PI / (OVERSAMPLING * qMax));
}

/** The grid that holds `points` with a margin. Throws if its transform would be over the limit. */
export function gridFor(
  points: ArrayLike<number>,
  qMax: number,
  marginAngstrom = 0,
  partCount = 3,
): { low: Vector3; size: Vector3 } {
  const { low, high } = boundsOf(points);
  const extent = high.map((end, axis) => end - low[axis]);
  const size = extent.map((length) => Math.ceil((length + 2 * marginAngstrom) / voxelFor(qMax)) + 1) as Vector3;
  const limit = (MAX_VOXELS * 5) / (Math.max(3, partCount) + 2);
  if (8 * size[0] * size[1] * size[2] <= limit) return { low, size };
  throw new InputError(
    `A model of ${extent.map(Math.round).join(' × ')} Å, to a q of ${qMax.toPrecision(3)} 1/Å, is over the limit of ` +
      `${Math.round(Math.cbrt(limit))}³ voxels. Lower the highest q, or check its unit.`,
  );
}

function gridParts(parts: Gaussians[], qMax: number): { grids: Grid[]; padded: Vector3 } {
  const voxel = voxelFor(qMax);
  const widths = parts.map(({ bFactors }) => Float64Array.from(bFactors).map((width) => width + BLUR * voxel ** 2));
  const margin = REACH * Math.sqrt(Math.max(...widths.map((all) => all.reduce((a, b) => Math.max(a, b), 0))));
  const corners = parts.flatMap((part) => Object.values(boundsOf(part.positionsAngstrom)).flat());
  const { low, size } = gridFor(corners, qMax, margin, parts.length);
  const grids = parts.map((part, index) => {
    const grid = emptyGrid(size, voxel);
    const positionsAngstrom = Float64Array.from(part.positionsAngstrom).map((at, i) => at - low[i % 3] + margin);
    addGaussians(grid, { ...part, positionsAngstrom, bFactors: widths[index] });
    return grid;
  });
  // The margins are all but empty, so those of a particle and of its periodic image may overlap.
  const padded = size.map((edge) => fastLength(2 * edge - Math.floor(margin / voxel))) as Vector3;
  return { grids, padded };
}

/** Sums a correlation map by the squared length of its shifts. */
function histogramOf(correlation: Float32Array, size: Vector3): Float64Array {
  const [xs, ys, zs] = size.map((edge) => Int32Array.from({ length: edge }, (_, at) => signedFrequency(at, edge) ** 2));
  const histogram = new Float64Array(size.reduce((sum, edge) => sum + (edge >> 1) ** 2, 1));
  let voxel = 0;
  for (const z of zs) {
    for (const y of ys) for (let x = 0; x < xs.length; x++) histogram[xs[x] + y + z] += correlation[voxel++];
  }
  return histogram;
}

/** For each pair of grids, the products of their electrons by the squared voxels between them. */
function pairHistograms(grids: Grid[], size: Vector3, pairs: number[][]): Float64Array[] {
  return withScratch((heap) => {
    const fft = new RealFft(heap, size);
    const real = heap.array(Float32Array, size[0] * size[1] * size[2]);
    const spectra = grids.map((grid) => {
      const spectrum = heap.array(Float32Array, fft.spectrumLength);
      real.set(cutBlock(grid, [0, 0, 0], size).values);
      fft.forward(real, spectrum);
      return spectrum;
    });
    const product = heap.array(Float32Array, fft.spectrumLength);
    const scale = grids[0].pixelAngstrom ** 6 / real.length;
    return pairs.map(([first, second]) => {
      const a = spectra[first];
      const b = spectra[second];
      for (let at = 0; at < product.length; at += 2) {
        product[at] = scale * (a[at] * b[at] + a[at + 1] * b[at + 1]);
        product[at + 1] = 0;
      }
      fft.inverse(product, real);
      return histogramOf(real, size);
    });
  });
}

function debyeSums(histograms: Float64Array[], voxel: number, q: Float64Array): Float64Array[] {
  const sums = histograms.map(() => new Float64Array(q.length));
  const waves = new Float64Array(histograms[0].length);
  q.forEach((at, knot) => {
    for (let squared = 0; squared < waves.length; squared++) waves[squared] = sinc(at * voxel * Math.sqrt(squared));
    const sharpening = Math.exp(2 * BLUR * ((at * voxel) / (4 * Math.PI)) ** 2);
    histograms.forEach((histogram, pair) => (sums[pair][knot] = sharpening * dot(histogram, waves)));
  });
  return sums;
}

/** The intensities of the parts of a density and of their cross terms, from q = 0 to `qMax`. */
export async function partialIntensities(parts: Gaussians[], qMax: number, signal?: AbortSignal): Promise<Partials> {
  const voxel = voxelFor(qMax);
  const { grids, padded } = gridParts(parts, qMax);
  await breathe(signal);
  const pairs = parts.flatMap((_, first) => Array.from({ length: first + 1 }, (_, second) => [first, second]));
  const histograms = pairHistograms(grids, padded, pairs);
  await breathe(signal);
  const channels = (qMax * voxel * Math.max(...grids[0].size)) / Math.PI;
  // The last knots lie past qMax, because a spline is least true at its end.
  const intervals = Math.ceil(KNOTS_PER_CHANNEL * channels) + 4;
  const knots = evenlySpaced(0, qMax * (1 + 4 / intervals), intervals + 5);
  const splines = debyeSums(histograms, voxel, knots).map((sums) => cubicSpline(knots, sums, 0));

  return (q) => {
    const curves = splines.map((spline) => q.map(spline));
    return (weights, blursAngstrom = []) => {
      const amplitudes = weights.map((weight, part) => {
        const blur = blursAngstrom[part];
        return blur
          ? q.map((at) => weight * Math.exp(-((at * blur) ** 2) / 2))
          : new Float64Array(q.length).fill(weight);
      });
      const intensity = new Float64Array(q.length);
      pairs.forEach(([first, second], pair) => {
        const terms = first === second ? 1 : 2;
        for (let point = 0; point < q.length; point++) {
          intensity[point] += terms * amplitudes[first][point] * amplitudes[second][point] * curves[pair][point];
        }
      });
      return intensity;
    };
  };
}
