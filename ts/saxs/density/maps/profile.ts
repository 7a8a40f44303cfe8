/** The scattering profile of a map. */
import { fastLength, RealFft } from '../../../compute/wasm/fft';
import { withScratch } from '../../../compute/wasm/heap';
import { InputError } from '../../../errors';
import type { Curve } from '../../../formats/profile/profile';
import { signedFrequency, type Grid, type Vector3 } from '../../../math/grid';
import { evenlySpaced, interpolateCurve } from '../../compare';
import { checkMap, describeBox } from './checks';
import { unwrap } from './moments';

const MAX_EDGE = 256;
/** The sum is evaluated this often in each period of its longest distance's wave, and interpolated between. */
const POINTS_PER_PERIOD = 16;

/** The highest q that a map's voxels can stand for. */
export function nyquistQ({ pixelAngstrom }: Grid): number {
  return Math.PI / pixelAngstrom;
}

/** The sum of the products of all pairs of voxels, by their squared distance in voxels. */
function pairSums({ size, values }: Grid): Float64Array {
  // Twice the box keeps the autocorrelation from wrapping round.
  const padded = size.map((edge) => fastLength(2 * edge - 1)) as Vector3;
  const sums = new Float64Array(padded.reduce((sum, edge) => sum + (edge >> 1) ** 2, 1));
  withScratch((heap) => {
    const fft = new RealFft(heap, padded);
    const real = heap.array(Float32Array, padded[0] * padded[1] * padded[2]);
    const spectrum = heap.array(Float32Array, fft.spectrumLength);
    for (let row = 0; row < size[1] * size[2]; row++) {
      const at = (Math.floor(row / size[1]) * padded[1] + (row % size[1])) * padded[0];
      real.set(values.subarray(row * size[0], (row + 1) * size[0]), at);
    }
    fft.forward(real, spectrum);
    for (let at = 0; at < spectrum.length; at += 2) {
      spectrum[at] = (spectrum[at] * spectrum[at] + spectrum[at + 1] * spectrum[at + 1]) / real.length;
      spectrum[at + 1] = 0;
    }
    fft.inverse(spectrum, real);
    const [xs, ys, zs] = padded.map((edge) =>
      Int32Array.from({ length: edge }, (_, index) => signedFrequency(index, edge) ** 2),
    );
    let index = 0;
    for (const z of zs) for (const y of ys) for (let x = 0; x < xs.length; x++) sums[xs[x] + y + z] += real[index++];
  });
  return sums;
}

/**
 * The profile of a map, by Debye's sum over its voxels: the exact average over orientations, at any rising `q` up to
 * π/voxel. I(0) is the square of the map's integral.
 */
export function mapProfile(map: Grid, q: Float64Array = evenlySpaced(0, nyquistQ(map), 501)): Curve {
  checkMap(map);
  if (Math.max(...map.size) > MAX_EDGE) {
    throw new InputError(
      `${describeBox(map)} is over the limit of ${MAX_EDGE} an edge for a profile. Crop or resample the map.`,
    );
  }
  const qMax = q[q.length - 1];
  if (!(q[0] >= 0 && qMax <= nyquistQ(map) * (1 + 1e-6))) {
    throw new InputError(`q must lie from 0 to ${nyquistQ(map).toPrecision(4)} 1/Å, where the map’s grid ends.`);
  }
  const sums = pairSums(unwrap(map).map);
  const distances = sums.map((_, squared) => Math.sqrt(squared) * map.pixelAngstrom);
  const debye = (at: number): number => {
    let total = sums[0];
    for (let pair = 1; pair < sums.length; pair++) {
      const phase = at * distances[pair];
      total += phase > 0 ? (sums[pair] * Math.sin(phase)) / phase : sums[pair];
    }
    return total * map.pixelAngstrom ** 6;
  };
  const knots = 8 + Math.ceil((POINTS_PER_PERIOD * qMax * distances[distances.length - 1]) / (2 * Math.PI));
  if (q.length <= knots) return { q, intensity: q.map(debye) };
  const coarse = evenlySpaced(0, qMax, knots);
  return { q, intensity: interpolateCurve({ q: coarse, intensity: coarse.map(debye) }, q) };
}
