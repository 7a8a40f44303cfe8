/** What the uncertainty of the elution curves adds to the errors. It moves every q together, unlike the noise. */
import { maxIndex, sum } from 'd3-array';
import { combineRows } from '../../compute/wasm/rows';
import type { Profile } from '../../formats/profile/profile';
import { dot } from '../../math/vector';
import { findGuinier, type GuinierFit } from '../../saxs/guinier';
import { plus } from '../fitting/regression';
import { areaUnder, meanOver, type Slice } from '../series';

/** Independent changes of all the curves, each of one SD. */
export type CurveErrors = Float64Array[][];

/** Curves that are 1 at their tops, the profiles there, and the sums over frames that gave those. */
export interface Unmixed {
  frames: Float64Array;
  shapes: Float64Array[];
  profiles: Profile[];
  weights: Float64Array[];
}

/** For each of `errors`, the change of every profile. The data stay the same, so what a curve gains, profiles give up. */
export function profileChanges({ shapes, profiles, weights }: Unmixed, errors: CurveErrors): Float64Array[][] {
  return errors.map((changes) => {
    const mixing = shapes.map((shape, own) =>
      changes.map((change, other) => (own === other ? change[maxIndex(shape)] : 0) - dot(weights[own], change)),
    );
    return combineRows(
      mixing,
      profiles.map(({ intensity }) => intensity),
    );
  });
}

export function widenedProfile({ q, intensity, sigma }: Profile, changes: Float64Array[]): Profile {
  const widened = sigma.map((error, point) =>
    Math.sqrt(changes.reduce((total, change) => total + change[point] ** 2, error ** 2)),
  );
  return { q, intensity, sigma: widened };
}

export function widenedGuinier(profile: Profile, fit: GuinierFit, changes: Float64Array[]): GuinierFit {
  const part = 0.1;
  const moved = changes.map((change) =>
    findGuinier({ ...profile, intensity: plus(profile.intensity, change, part) }, { first: fit.first, last: fit.last }),
  );
  const widen = (error: number, key: 'rgAngstrom' | 'i0'): number =>
    Math.hypot(error, ...moved.map((other) => (other ? (other[key] - fit[key]) / part : fit[key])));
  return { ...fit, rgErrorAngstrom: widen(fit.rgErrorAngstrom, 'rgAngstrom'), i0Error: widen(fit.i0Error, 'i0') };
}

/** Each component's part of the area under the elution curve, whose q are `band`. */
export function proportionsOf(
  { frames, shapes, profiles }: Unmixed,
  band: Slice,
  errors: CurveErrors,
  changes: Float64Array[][],
): { proportion: number; proportionError: number }[] {
  const widths = shapes.map((shape) => areaUnder(frames, shape));
  const heights = profiles.map(({ intensity }) => meanOver(intensity, band));
  const areas = widths.map((width, row) => width * heights[row]);
  const total = sum(areas);
  const fromCurves = errors.map((curveChanges, mode) =>
    curveChanges.map((change, row) => {
      const widening = areaUnder(frames, change) - change[maxIndex(shapes[row])] * widths[row];
      return widening * heights[row] + widths[row] * meanOver(changes[mode][row], band);
    }),
  );
  const fromNoise = profiles.map(({ sigma }, own) =>
    widths.map((width, row) => (row === own ? (width * meanOver(sigma, band)) / Math.sqrt(band[1] - band[0]) : 0)),
  );
  return areas.map((area, row) => ({
    proportion: area / total,
    proportionError: Math.hypot(
      ...[...fromCurves, ...fromNoise].map((moves) => (moves[row] - (area / total) * sum(moves)) / total),
    ),
  }));
}
