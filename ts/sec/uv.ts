/** The UV side: its own baseline, its mapping onto the X-ray frames, and each component's spectrum. */
import { bisectRight, least, max, sum } from 'd3-array';
import { combineErrors, combineRows } from '../compute/wasm/rows';
import { InputError } from '../errors';
import { interpolateLinearly } from '../math/linear-interpolation';
import { nelderMead } from '../math/nelder-mead';
import { dot } from '../math/vector';
import { plus, unmixing } from './fitting/regression';
import { findBaseline, subtractBaseline, UV_BASELINE_METHODS, type UvBaselineMethod } from './preparation/baseline';
import { findTops, type Top } from './preparation/peaks';
import { subtractRefraction } from './preparation/refraction';
import { areaUnder, bandAround, bandCurve, DEFAULT_WAVELENGTH_NM, frameStep, meanOver, sliceMatrix } from './series';
import type { ElutionCurve, Slice, UvSeries } from './series';

/** UV frame = slope·(X-ray frame) + intercept. */
export interface Mapping {
  slope: number;
  intercept: number;
}

export interface UvComponent {
  /** Its part of the UV elution curve, for each UV frame. */
  curve: Float64Array;
  /** Its absorbance at its top, for each wavelength. */
  spectrum: Float64Array;
  sigma: Float64Array;
  proportion: number;
}

export interface UvDecomposition {
  series: UvSeries;
  elution: ElutionCurve;
  mapping: Mapping;
  /** The size of what the components leave of the elution curve, relative to the curve's. */
  misfit: number;
  components: UvComponent[];
}

/** Below this, buffers absorb. */
const SHORTEST_NM = 250;
const BAND_NM = 2;
const TOPS_TO_MATCH = 4;

export function uvBand({ wavelengthsNm }: UvSeries, wavelengthNm: number): Slice {
  return wavelengthsNm.length === 1 ? [0, 1] : bandAround(wavelengthsNm, wavelengthNm, BAND_NM, 'The wavelength');
}

/** Keeps the wavelengths above 250 nm, and takes off their baselines. */
export function prepareUv(
  uv: UvSeries,
  method: UvBaselineMethod,
  asked?: number,
): { uv: UvSeries; wavelengthNm: number } {
  if (!UV_BASELINE_METHODS.includes(method))
    throw new InputError(`The UV baseline must be one of ${UV_BASELINE_METHODS.join(', ')}.`);
  const all = uv.wavelengthsNm;
  // A detector with a few fixed wavelengths may end at the usual one.
  const wavelengthNm = asked ?? Math.min(DEFAULT_WAVELENGTH_NM, all[all.length - 1] - 1e-6);
  const points: Slice = [Math.min(bisectRight(all, SHORTEST_NM), uvBand(uv, wavelengthNm)[0]), all.length];
  const kept = { wavelengthsNm: all.slice(...points), ...sliceMatrix(uv, [0, uv.frames.length], points) };
  const band = uvBand(kept, wavelengthNm);
  const baseline = findBaseline(bandCurve(kept, band), method === 'none' ? 'none' : 'linear');
  const level = subtractBaseline(kept, baseline);
  return { uv: method === 'derivative' ? subtractRefraction(level, band) : level, wavelengthNm };
}

/** X-ray curves on the UV frames. */
export function mapCurves(
  frames: Float64Array,
  curves: Float64Array[],
  uvFrames: Float64Array,
  { slope, intercept }: Mapping,
): Float64Array[] {
  const times = uvFrames.map((frame) => (frame - intercept) / slope);
  return curves.map((curve) => interpolateLinearly(frames, curve, times, 0));
}

/** How well the curves, at heights of zero or more, make up the UV curve. */
function misfitOf(curves: Float64Array[], { values }: ElutionCurve): number {
  const heights = unmixing(
    curves,
    values.map(() => 1),
  )?.map((row) => Math.max(0, dot(row, values)));
  if (!heights) return 1;
  const rest = plus(values, combineRows([heights], curves)[0], -1);
  return Math.sqrt(dot(rest, rest) / dot(values, values));
}

/** Mappings that match one top and its width, or two tops. */
function mappingStarts(xray: ElutionCurve, uv: ElutionCurve): Mapping[] {
  const tallest = ({ frames, values }: ElutionCurve): Top[] =>
    findTops(values)
      .sort((a, b) => b.height - a.height)
      .slice(0, TOPS_TO_MATCH)
      .map((top) => ({ ...top, row: frames[top.row], sigma: top.sigma * frameStep(frames) }));
  const uvTops = tallest(uv);
  const matches = tallest(xray).flatMap((x) => uvTops.map((u) => ({ x, u })));
  return matches.flatMap(({ x, u }) => {
    const later = matches.filter((other) => other.x.row > x.row && other.u.row > u.row);
    const slopes = [u.sigma / x.sigma, ...later.map((other) => (other.u.row - u.row) / (other.x.row - x.row))];
    return slopes.map((slope) => ({ slope, intercept: u.row - slope * x.row }));
  });
}

/**
 * The mapping under which the X-ray curves, each at its own height, best make up the UV elution curve. Undefined if
 * either side has no peak.
 */
export function findMapping(frames: Float64Array, curves: Float64Array[], uv: ElutionCurve): Mapping | undefined {
  const total = curves.reduce((all, curve) => plus(all, curve));
  const misfit = (mapping: Mapping): number => misfitOf(mapCurves(frames, curves, uv.frames, mapping), uv);
  const start = least(mappingStarts({ frames, values: total }, uv), misfit);
  if (!start) return undefined;
  const centre = dot(frames, total) / sum(total);
  const mappingOf = ([stretch, shift]: number[]): Mapping => {
    const slope = start.slope * Math.exp(stretch);
    return { slope, intercept: start.intercept + shift + (start.slope - slope) * centre };
  };
  const options = { steps: [0.03, 1], tolerance: 1e-7, maxEvaluations: 120 };
  return mappingOf(nelderMead((point) => misfit(mappingOf(point)), [0, 0], options).point);
}

/** The spectrum that goes with each curve. Undefined where the curves are not independent. */
export function decomposeUv(
  series: UvSeries,
  wavelengthNm: number,
  mapping: Mapping,
  curves: Float64Array[],
): UvDecomposition | undefined {
  const band = uvBand(series, wavelengthNm);
  const shapes = curves.map((curve) => plus(new Float64Array(curve.length), curve, 1 / max(curve)!));
  const weights = unmixing(
    shapes,
    series.frames.map(() => 1),
  );
  if (!weights) return undefined;
  const spectra = combineRows(weights, series.values);
  const errors = combineErrors(weights, series.sigma);
  const heights = spectra.map((spectrum) => meanOver(spectrum, band));
  const scaled = shapes.map((shape, row) => shape.map((value) => value * heights[row]));
  const areas = scaled.map((curve) => areaUnder(series.frames, curve));
  const components = scaled.map((curve, row) => ({
    curve,
    spectrum: spectra[row],
    sigma: errors[row],
    proportion: areas[row] / sum(areas),
  }));
  const elution = bandCurve(series, band);
  return { series, elution, mapping, misfit: misfitOf(shapes, elution), components };
}
