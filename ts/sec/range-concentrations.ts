/** The paired ranges with a measure of concentration in each of their frames, as an extrapolation to zero needs. */
import { InputError } from '../errors';
import { interpolateLinearly } from '../math/linear-interpolation';
import { dot } from '../math/vector';
import type { Decomposition } from './decomposition';
import { unmixing } from './fitting/regression';
import { mappedCurve as ownMappedCurve, pairedRanges } from './queries';
import { sliceOfFrames, type ElutionCurve, type FrameRange } from './series';

/** In the order of Molass's `concentration_datatype`, 0 to 3. A model is one component's curve; data hold them all. */
export const CONCENTRATION_SOURCES = ['xray-model', 'xray-data', 'uv-model', 'uv-data'] as const;

export type ConcentrationSource = (typeof CONCENTRATION_SOURCES)[number];

export interface ConcentrationSettings {
  areaRatio?: number;
  /** `uv-model` by default, or `xray-model` where there is no UV curve. */
  source?: ConcentrationSource | 0 | 1 | 2 | 3;
  /** The UV elution curve on the X-ray frames' clock, in place of our own. The run then needs no UV record. */
  mappedCurve?: ElutionCurve;
}

/** `values` are in the source's own unit: intensity or absorbance. NaN where the UV curve does not reach. */
export interface RangeConcentrations extends ElutionCurve {
  range: FrameRange;
}

/** The components' curves, each at the height that makes their sum the absorbance. */
function fittedTo(curves: Float64Array[], absorbance: Float64Array): Float64Array[] {
  const weights = unmixing(
    curves,
    absorbance.map((value) => Number(Number.isFinite(value))),
  );
  if (!weights) throw new InputError('The mapped curve does not cover the components.');
  const known = absorbance.map((value) => (Number.isFinite(value) ? value : 0));
  const heights = weights.map((row) => dot(row, known));
  return curves.map((curve, row) => curve.map((value) => value * heights[row]));
}

function curvesOf(decomposition: Decomposition, { source: asked, mappedCurve }: ConcentrationSettings): Float64Array[] {
  const { components, elution, uv } = decomposition;
  const named = typeof asked === 'number' ? CONCENTRATION_SOURCES[asked] : asked;
  if (asked !== undefined && !CONCENTRATION_SOURCES.includes(named!)) {
    throw new InputError(`The concentration must come from ${CONCENTRATION_SOURCES.join(', ')}, not ${asked}.`);
  }
  const source = named ?? (uv || mappedCurve ? 'uv-model' : 'xray-model');
  const curves = components.map(({ curve }) => curve);
  if (source === 'xray-model' || curves.length === 0) return curves;
  if (source === 'xray-data') return curves.map(() => elution.values);
  const { frames, values } = mappedCurve ?? ownMappedCurve(decomposition);
  if (values.length !== frames.length || frames.some((frame, row) => frame <= frames[row - 1])) {
    throw new InputError('The mapped curve needs rising frame numbers, and one value for each.');
  }
  const absorbance = interpolateLinearly(frames, values, elution.frames);
  return source === 'uv-data' ? curves.map(() => absorbance) : fittedTo(curves, absorbance);
}

/** For each component, its one or two ranges. */
export function rangeConcentrations(
  decomposition: Decomposition,
  settings: ConcentrationSettings = {},
): RangeConcentrations[][] {
  const { frames } = decomposition.elution;
  const curves = curvesOf(decomposition, settings);
  return pairedRanges(decomposition, settings.areaRatio).map((ranges, row) =>
    ranges.map((range) => {
      const rows = sliceOfFrames(frames, range);
      return { range, frames: frames.slice(...rows), values: curves[row].slice(...rows) };
    }),
  );
}
