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

/** Rg from the peak of q·I, which Guinier's law puts at q·Rg = √1.5 (Putnam 2016). Give it a smooth curve. */
export function rgByGuinierPeak({ q, intensity }: Curve): number {
  const heights = q.map((at, point) => at * intensity[point]);
  const peak = heights.findIndex(
    (height, point) => point > 0 && height > heights[point - 1] && height >= heights[point + 1],
  );
  if (peak < 0) throw new InputError('q·I has no peak within the profile, so it gives no Rg.');
  return Math.sqrt(1.5) / q[peak];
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
