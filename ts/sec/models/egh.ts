/** The exponential-Gaussian hybrid of Lan and Jorgenson. */
import { max, min, pairs, range } from 'd3-array';
import { curveAt } from '../../compute/wasm/rows';
import type { Family, Parameter, Term } from '../fitting/family';
import { frameStep } from '../series';

/** height·exp(−d²/(2σ² + τd)), d frames after the top. */
export interface EghPeak {
  height: number;
  top: number;
  sigma: number;
  tau: number;
}

/** Each component is one peak, or several where its shape is not that of one. */
export interface EghModel {
  kind: 'egh';
  components: EghPeak[][];
}

export function eghCurve(frames: ArrayLike<number>, { height, top, sigma, tau }: EghPeak): Float64Array {
  return curveAt(frames, (kernels, at) => kernels.eghCurve(at, frames.length, height, top, sigma, tau));
}

/** What peaks may be in one run. */
export interface PeakLimits {
  frames: [number, number];
  sigma: [number, number];
}

/** How much narrower or wider than the clear peaks another may be. */
const WIDTH_RANGE = 3;

export function peakLimits(frames: Float64Array, sigmas: number[]): PeakLimits {
  const narrowest = Math.max(0.7 * frameStep(frames), min(sigmas)! / WIDTH_RANGE);
  return { frames: [frames[0], frames.at(-1)!], sigma: [narrowest, Math.max(narrowest, WIDTH_RANGE * max(sigmas)!)] };
}

const MAX_SKEW = 1.5;
/** Peaks that overlap have left one column at about one time, so they have about one shape. */
const LOG_SIGMA_SD = 0.2;
const SKEW_SD = 0.25;
/** Tops closer than this many σ cannot be told from one odd peak. */
const LEAST_SEPARATION = 1;
const NEIGHBOUR_SEPARATION = 5;
const PER_PEAK = 4;

const peakOf = ([logHeight, top, logSigma, skew]: number[]): EghPeak => ({
  height: Math.exp(logHeight),
  top,
  sigma: Math.exp(logSigma),
  tau: skew * Math.exp(logSigma),
});

export function eghValues(components: EghPeak[][]): number[] {
  return components
    .flat()
    .flatMap(({ height, top, sigma, tau }) => [Math.log(height), top, Math.log(sigma), tau / sigma]);
}

/** Components that are grouped as in `like`. */
export function eghComponents(like: EghPeak[][], values: number[]): EghPeak[][] {
  let next = 0;
  return like.map((peaks) => peaks.map(() => peakOf(values.slice(next, (next += PER_PEAK)))));
}

export function eghFamily(components: EghPeak[][], limits: PeakLimits): Family {
  const parameters = [] as Parameter[];
  const terms = [] as Term[];
  components.forEach((peaks, row) =>
    peaks.forEach(({ height, sigma }, index) => {
      const first = parameters.length;
      const logHeight = Math.log(height);
      // The first peak's height stands still, since the profile scales the whole curve.
      const freedom = index === 0 ? 0 : 8;
      parameters.push(
        { low: logHeight - freedom, high: logHeight + freedom, step: 0.2 },
        { low: limits.frames[0], high: limits.frames[1], step: 0.2 * sigma },
        { low: Math.log(limits.sigma[0]), high: Math.log(limits.sigma[1]), step: 0.1 },
        { low: -MAX_SKEW, high: MAX_SKEW, step: 0.2 },
      );
      const uses = range(index === 0 ? first + 1 : first, first + PER_PEAK);
      terms.push({
        row,
        uses,
        shape: (frames, values) => eghCurve(frames, peakOf(index === 0 ? [logHeight, ...values] : values)),
      });
    }),
  );
  const peaks = components.flat();
  const neighbours = pairs(range(peaks.length).sort((a, b) => peaks[a].top - peaks[b].top)).filter(
    ([a, b]) => peaks[b].top - peaks[a].top < (NEIGHBOUR_SEPARATION * (peaks[a].sigma + peaks[b].sigma)) / 2,
  );
  const priors = (values: number[]): number[] => {
    const deviations = [];
    for (const [first, second] of neighbours) {
      const a = PER_PEAK * first;
      const b = PER_PEAK * second;
      const separation = (values[b + 1] - values[a + 1]) / Math.exp((values[a + 2] + values[b + 2]) / 2);
      deviations.push((values[b + 2] - values[a + 2]) / LOG_SIGMA_SD, (values[b + 3] - values[a + 3]) / SKEW_SD);
      deviations.push(20 * Math.max(0, LEAST_SEPARATION - separation));
    }
    return deviations;
  };
  return { parameters, terms, priors };
}
