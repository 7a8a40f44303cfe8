/** What the found particles say of the template: the B-factor that it lacks, and the pixel at which it fits best. */
import { greatest, range, sum } from 'd3-array';
import type { RingSums } from '../../compute/wasm/band';
import type { ParticleFit } from '../result';
import { RING_STEP } from './pose-band';

const B_FACTORS = range(-100, 505, 5);
/** A fitted value must raise the sum of the squared scores by this much, which chance does once in 370 times. */
const LEAST_GAIN = 9;
const SCALE_STEP = 0.005;
export const SCALES = range(-8, 9).map((step) => 1 + step * SCALE_STEP);

export const envelope = (bFactor: number, frequency: number): number => Math.exp((-bFactor * frequency ** 2) / 4);

export function blurred({ products, powers }: RingSums, bFactor: number): RingSums {
  const gains = products.map((_, ring) => envelope(bFactor, (ring + 0.5) * RING_STEP));
  return {
    products: products.map((value, ring) => value * gains[ring]),
    powers: powers.map((value, ring) => value * gains[ring] ** 2),
  };
}

/**
 * Takes out what fitting the pose has gained from the noise. Each coordinate adds half the inverse of the score, spread
 * over the rings as its curvature is: with k² for the five turns and shifts, and with k⁴ for the defocus.
 */
export function withoutFittedNoise({ products, powers }: RingSums): RingSums {
  const gain = sum(powers) / (2 * sum(products));
  const curvatures = (exponent: number): number[] => {
    const parts = powers.map((power, ring) => power * (ring + 0.5) ** exponent);
    const total = sum(parts);
    return parts.map((part) => part / total);
  };
  const geometric = curvatures(2);
  const ofDefocus = curvatures(4);
  return { products: products.map((value, ring) => value - gain * (5 * geometric[ring] + ofDefocus[ring])), powers };
}

/** The whole B-factor, from sums that were taken with `applied`. The sum of the squared scores is twice the log-likelihood. */
export function fitBFactor(particles: readonly RingSums[], applied = 0): number {
  const squaresAt = (bFactor: number): number =>
    sum(particles, (rings) => {
      const { products, powers } = blurred(rings, bFactor - applied);
      return Math.max(0, sum(products)) ** 2 / sum(powers);
    });
  const best = greatest(B_FACTORS, squaresAt)!;
  return squaresAt(best) - squaresAt(0) >= LEAST_GAIN ? best : 0;
}

/** The top of a parabola through the best scale and its neighbours. At the end of the range, that end. */
export function fitPixel(scaledScores: number[][], pixelAngstrom: number): ParticleFit['pixel'] {
  const squares = SCALES.map((_, at) => sum(scaledScores, (scores) => scores[at] ** 2));
  const top = squares.indexOf(Math.max(...squares));
  if (squares[top] - Math.min(...squares) < LEAST_GAIN) return undefined;
  if (top === 0 || top === SCALES.length - 1)
    return { angstrom: pixelAngstrom / SCALES[top], standardErrorAngstrom: pixelAngstrom * SCALE_STEP };
  const curvature = 2 * squares[top] - squares[top - 1] - squares[top + 1];
  const scale = SCALES[top] + (SCALE_STEP * (squares[top + 1] - squares[top - 1])) / (2 * curvature);
  return {
    angstrom: pixelAngstrom / scale,
    standardErrorAngstrom: pixelAngstrom * SCALE_STEP * Math.sqrt(2 / curvature),
  };
}
