/** Quick estimates that need no fit. They are rough beside `analyseProfile`, but assume less. */
import { InputError } from '../errors';
import type { Curve } from '../formats/profile/profile';
import { sinc } from './sasrec/basis';

/** The amplitude of a uniform sphere at x = qR, which is 1 at 0. */
export function sphereAmplitude(x: number): number {
  return x < 1e-2 ? 1 - (x * x) / 10 : (3 * (sinc(x) - Math.cos(x))) / (x * x);
}

/** The profile of a uniform sphere, with I(0) = 1. */
export function sphereCurve(radiusAngstrom: number, q: Float64Array): Curve {
  return { q, intensity: q.map((at) => sphereAmplitude(at * radiusAngstrom) ** 2) };
}

/**
 * Rg from the peak of qⁿ·I, which Guinier's law puts at q·Rg = √(1.5n) (Putnam 2016). Give it a smooth curve. An
 * `exponent` of 2 takes the peak of the Kratky plot.
 */
export function rgByGuinierPeak({ q, intensity }: Curve, exponent = 1): number {
  if (!(exponent > 0 && exponent < Infinity))
    throw new InputError(`The exponent is ${exponent}, but must be positive.`);
  const heights = q.map((at, point) => at ** exponent * intensity[point]);
  const peak = heights.findIndex(
    (height, point) => point > 0 && height > heights[point - 1] && height >= heights[point + 1],
  );
  if (peak < 0)
    throw new InputError(
      `q${exponent === 1 ? '' : `^${exponent}`}·I has no peak within the profile, so it gives no Rg.`,
    );
  return Math.sqrt(1.5 * exponent) / q[peak];
}

/** P(r) by the sine transform itself, scaled as Sasrec's. It ripples unless the curve runs from 0 to high q. */
export function directPairDistribution({ q, intensity }: Curve, rAngstrom: Float64Array): Float64Array {
  const widths = q.map((at, point) => ((q[point + 1] ?? at) - (q[point - 1] ?? at)) / 2);
  return rAngstrom.map(
    (r) =>
      (r / (2 * Math.PI ** 2)) *
      q.reduce((sum, at, point) => sum + at * intensity[point] * Math.sin(at * r) * widths[point], 0),
  );
}

/** P(r) without the ripples that stem from beyond `qMax`, or the waves from below `qMin`. r runs from 0 to Dmax. */
export function filterPairDistribution(rAngstrom: Float64Array, p: Float64Array, qMax: number, qMin = 0): Float64Array {
  const intervals = rAngstrom.length - 1;
  const dmax = rAngstrom[rAngstrom.length - 1];
  const isEven = rAngstrom.every((r, at) => Math.abs(r - (at * dmax) / intervals) < (0.01 * dmax) / intervals);
  if (!isEven || p.length !== rAngstrom.length) throw new InputError('P(r) must be given at even steps from r = 0.');
  if (!(qMax > qMin)) throw new InputError(`The filter’s range, ${qMin} to ${qMax} 1/Å, is empty.`);
  // P(r)/r is a sum of sines, one for each Shannon channel.
  const filtered = new Float64Array(p.length);
  const last = Math.min(intervals - 1, (qMax * dmax) / Math.PI);
  for (let channel = Math.max(1, Math.ceil((qMin * dmax) / Math.PI)); channel <= last; channel++) {
    const wave = p.map((_, at) => Math.sin((Math.PI * channel * at) / intervals));
    const amplitude = (2 / intervals) * wave.reduce((sum, sine, at) => (at ? sum + (sine * p[at]) / at : 0), 0);
    wave.forEach((sine, at) => (filtered[at] += amplitude * sine * at));
  }
  return filtered;
}
