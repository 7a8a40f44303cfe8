/** Other views of a decomposition. */
import { max } from 'd3-array';
import { InputError } from '../errors';
import { interpolateLinearly } from '../math/linear-interpolation';
import type { Matrices } from './components/low-rank';
import { rangesOf } from './components/ranges';
import type { Decomposition } from './decomposition';
import type { ElutionCurve, FrameRange } from './series';

const NO_UV = 'The decomposition has no UV data.';

interface Part {
  curve: Float64Array;
  intensity: Float64Array;
  sigma: Float64Array;
}

/** The parts' intensities are at their tops, and P is for a curve of 1. */
function matricesOf(M: Float64Array[], parts: Part[]): Matrices {
  const perUnit = (key: 'intensity' | 'sigma'): Float64Array[] =>
    parts.map((part) => {
      const top = part.curve.reduce((far, value) => (Math.abs(value) > Math.abs(far) ? value : far));
      return part[key].map((value) => value / (key === 'sigma' ? Math.abs(top) : top));
    });
  return { M, C: parts.map(({ curve }) => curve), P: perUnit('intensity'), Pe: perUnit('sigma') };
}

/** The components' rows, then a squared curve and its B for each one of rank 2. */
export function xrayMatrices({ run, components }: Decomposition): Matrices {
  const squares = components.flatMap(({ curve, interaction }) =>
    interaction ? { curve: curve.map((value) => value * value), ...interaction } : [],
  );
  return matricesOf(run.xray.values, [...components.map(({ curve, profile }) => ({ curve, ...profile })), ...squares]);
}

export function uvMatrices({ uv }: Decomposition): Matrices {
  if (!uv) throw new InputError(NO_UV);
  return matricesOf(
    uv.series.values,
    uv.components.map(({ curve, spectrum, sigma }) => ({ curve, intensity: spectrum, sigma })),
  );
}

/** The UV elution curve on the X-ray frames, and NaN where the UV record does not reach. */
export function mappedCurve({ uv, elution: { frames } }: Decomposition): ElutionCurve {
  if (!uv) throw new InputError(NO_UV);
  const times = frames.map((frame) => uv.mapping.slope * frame + uv.mapping.intercept);
  return { frames, values: interpolateLinearly(uv.elution.frames, uv.elution.values, times) };
}

/** Each component's P at these q, and NaN beyond the data. `normalise` makes each peak at 1. */
export function profilesAt(
  decomposition: Decomposition,
  q: ArrayLike<number>,
  { normalise = false } = {},
): Float64Array[] {
  return xrayMatrices(decomposition)
    .P.slice(0, decomposition.components.length)
    .map((profile) => {
      const values = interpolateLinearly(decomposition.run.xray.q, profile, q);
      const scale = normalise ? (max(values) ?? NaN) : 1;
      return values.map((value) => value / scale);
    });
}

/** For each component, the frames that hold this part of its area. */
export function pairedRanges({ run, components }: Decomposition, areaRatio?: number): FrameRange[][] {
  return components.map(({ curve, proportion }) => rangesOf(run.xray.frames, curve, proportion, areaRatio));
}

/** `index` counts from 0. With a `threshold` it is Molass's test: whether the quality score reaches that. */
export function isReliable({ components }: Decomposition, index: number, threshold?: number): boolean {
  if (!components[index])
    throw new InputError(`There is no component ${index}: there are ${components.length}, counted from 0.`);
  return threshold === undefined ? components[index].reliable : components[index].quality >= threshold;
}
