/** The frames of a run as a matrix, its limits of size, and the ways to slice it. */
import { bisectLeft, bisectRight, median, range } from 'd3-array';
import { InputError } from '../errors';
import type { Profile } from '../formats/profile/profile';

/** Measurements in time: a row of `values` and of their standard errors for each frame. */
export interface FrameMatrix {
  /** Rising frame numbers. They survive trimming, and a missing frame leaves a gap. */
  frames: Float64Array;
  values: Float64Array[];
  sigma: Float64Array[];
}

/** X-ray frames on one grid of q, in 1/Å. */
export interface Series extends FrameMatrix {
  q: Float64Array;
}

/** Absorbance spectra, on the spectrometer's own clock. */
export interface UvSeries extends FrameMatrix {
  wavelengthsNm: Float64Array;
}

/** One value for each frame. */
export interface ElutionCurve {
  frames: Float64Array;
  values: Float64Array;
}

/** Two frame numbers, both included. */
export type FrameRange = [first: number, last: number];

/** Indices to slice by: from the first, up to but without the second. */
export type Slice = [start: number, end: number];

export const DEFAULT_Q = 0.02;
export const DEFAULT_WAVELENGTH_NM = 280;
export const MIN_FRAMES = 8;
export const MIN_POINTS = 16;
export const MAX_FRAMES = 20_000;
/** Frames times points. */
export const MAX_VALUES = 30_000_000;

export function checkSize(frames: number, points: number): void {
  if (frames > MAX_FRAMES) throw new InputError(`The run has ${frames} frames, over the limit of ${MAX_FRAMES}.`);
  if (frames * points > MAX_VALUES) {
    throw new InputError(`${frames} frames of ${points} points are over the limit of ${MAX_VALUES} values.`);
  }
}

/** Throws unless the matrix can be analysed. `axis` is its q or its wavelengths. */
export function checkMatrix({ frames, values, sigma }: FrameMatrix, axis: Float64Array): void {
  checkSize(frames.length, axis.length);
  if (frames.length < MIN_FRAMES) {
    throw new InputError(`Too few frames: ${frames.length}, and a run needs at least ${MIN_FRAMES}.`);
  }
  const rises = (list: Float64Array): boolean => list.every((at, index) => isFinite(at) && !(at <= list[index - 1]));
  if (!rises(frames) || !rises(axis)) throw new InputError('Frame numbers, q and wavelengths must rise.');
  frames.forEach((frame, row) => {
    const value = values[row];
    const error = sigma[row];
    if (value?.length !== axis.length || error?.length !== axis.length) {
      throw new InputError(`Frame ${frame} needs ${axis.length} values and as many errors.`);
    }
    for (let point = 0; point < axis.length; point++) {
      if (Math.abs(value[point]) < 1e100 && error[point] > 1e-100 && error[point] < 1e100) continue;
      throw new InputError(
        `Frame ${frame} has ${value[point]} ± ${error[point]} at ${axis[point]}, which cannot be fitted.`,
      );
    }
  });
}

/** The index of the first point above `pick`. */
export function pickIndex(axis: Float64Array, pick: number, name = 'q'): number {
  if (!(pick < axis[axis.length - 1])) {
    throw new InputError(`${name} = ${pick} is beyond the data, which end at ${axis[axis.length - 1]}.`);
  }
  return bisectRight(axis, pick);
}

/** The intensity of every frame at the first q above `q`. */
export function elutionCurve(series: Series, q = DEFAULT_Q): ElutionCurve {
  const point = pickIndex(series.q, q);
  return { frames: series.frames, values: Float64Array.from(series.values, (row) => row[point]) };
}

/** Points on both sides of the picked one, within `reach` of it. Their mean has less noise and the same value. */
export function bandAround(axis: Float64Array, pick: number, reach: number, name?: string): Slice {
  const point = pickIndex(axis, pick, name);
  const side = Math.min(point, axis.length - 1 - point, point - bisectLeft(axis, axis[point] - reach));
  return side > 0 || point > 0 ? [point - side, point + side + 1] : [0, bisectRight(axis, axis[0] + reach)];
}

export const qBand = (q: Float64Array, pick: number): Slice => bandAround(q, pick, 0.15 * pick);

export function meanOver(row: ArrayLike<number>, [start, end]: Slice): number {
  let sum = 0;
  for (let point = start; point < end; point++) sum += row[point];
  return sum / (end - start);
}

export function bandCurve({ frames, values }: FrameMatrix, band: Slice): ElutionCurve {
  return { frames, values: Float64Array.from(values, (row) => meanOver(row, band)) };
}

/** The profile of the frame that has this number. */
export function frameProfile({ q, frames, values, sigma }: Series, frame: number): Profile {
  const row = frames.indexOf(frame);
  if (row < 0) throw new InputError(`There is no frame ${frame}. The frames are ${frames[0]} to ${frames.at(-1)}.`);
  return { q, intensity: values[row], sigma: sigma[row] };
}

export function sliceOfFrames(frames: Float64Array, [first, last]: FrameRange): Slice {
  return [bisectLeft(frames, first), bisectRight(frames, last)];
}

/** Shares its rows with the original. */
export function sliceMatrix({ frames, values, sigma }: FrameMatrix, rows: Slice, points: Slice): FrameMatrix {
  const cut = (matrix: Float64Array[]): Float64Array[] => matrix.slice(...rows).map((row) => row.subarray(...points));
  return { frames: frames.slice(...rows), values: cut(values), sigma: cut(sigma) };
}

export function sliceSeries(series: Series, rows: Slice, points: Slice = [0, series.q.length]): Series {
  return { q: series.q.slice(...points), ...sliceMatrix(series, rows, points) };
}

/** The usual distance between frame numbers. */
export function frameStep(frames: Float64Array): number {
  return median(range(1, frames.length), (row) => frames[row] - frames[row - 1])!;
}

/** The area under a curve, by trapezoids, which bridge missing frames. */
export function areaUnder(
  frames: Float64Array,
  values: ArrayLike<number>,
  [start, end]: Slice = [0, frames.length],
): number {
  let area = 0;
  for (let row = start + 1; row < end; row++) area += (frames[row] - frames[row - 1]) * (values[row] + values[row - 1]);
  return area / 2;
}
