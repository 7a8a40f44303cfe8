/** Makes a measured run ready to be decomposed. */
import { bisectLeft, bisectRight } from 'd3-array';
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import type { Profile, QUnit } from '../../formats/profile/profile';
import type { Run } from '../loading/load';
import {
  bandCurve,
  checkMatrix,
  DEFAULT_Q,
  MIN_FRAMES,
  MIN_POINTS,
  qBand,
  sliceOfFrames,
  sliceSeries,
} from '../series';
import type { ElutionCurve, FrameRange, Series, Slice, UvSeries } from '../series';
import { prepareUv } from '../uv';
import { findBaseline, subtractBaseline, type BaselineMethod, type UvBaselineMethod } from './baseline';
import { bufferProfile, findBuffer, subtractBuffer } from './buffer';
import { usableFrameRange, usableQRange } from './trim';

export interface PreparationSettings {
  /** Where the elution curve is taken, and with it the proportions. 0.02/Å by default. */
  elutionQ?: number;
  /** The same for UV. 280 nm by default. */
  wavelengthNm?: number;
  /** By default it is found, and subtracted if the frames still hold it. */
  buffer?: FrameRange | Profile | 'none';
  /** `linear` by default. */
  baseline?: BaselineMethod;
  /** `linear` by default, or `none` if `baseline` is. */
  uvBaseline?: UvBaselineMethod;
  /** The q to keep. By default the usable range. */
  qRange?: [number, number];
  /** The frames to keep. By default the peaks, and as many frames again on each side. */
  frameRange?: FrameRange;
}

/** A run that is trimmed, and free of buffer and baseline. */
export interface PreparedRun {
  xray: Series;
  uv?: UvSeries;
  elutionQ: number;
  wavelengthNm?: number;
  /** What was subtracted: the mean of these frames, a profile that was given, or nothing. */
  buffer: FrameRange | 'profile' | 'none';
  baseline: BaselineMethod;
  uvBaseline?: UvBaselineMethod;
  /** The curves of which the baseline is a sum. */
  baselineShapes: Float64Array[];
  /** The frames in which nothing elutes, to which the baseline was fitted. */
  quietFrames?: number[];
  /** The error of the buffer that was subtracted, which every frame's error holds. */
  bufferSigma?: Float64Array;
  /** Of all the frames, before anything was subtracted. */
  measuredElution?: ElutionCurve;
  qUnit?: QUnit;
}

function checked([start, end]: Slice, least: number, what: string, axis: Float64Array): Slice {
  if (end - start >= least) return [start, end];
  throw new InputError(
    `The range holds ${Math.max(0, end - start)} ${what}, and ${least} are needed. The data run from ${axis[0]} to ${axis.at(-1)}.`,
  );
}

/** Subtracts the buffer, trims frames and q, and takes off the baseline. */
export function prepareRun(
  { xray: measured, uv, qUnit }: Run,
  settings: PreparationSettings = {},
  { onNotice, signal }: RunOptions = {},
): PreparedRun {
  signal?.throwIfAborted();
  const { elutionQ = DEFAULT_Q, baseline = 'linear', qRange, frameRange } = settings;
  const { uvBaseline = baseline === 'none' ? 'none' : 'linear' } = settings;
  checkMatrix(measured, measured.q);
  if (settings.uvBaseline && !uv) onNotice?.({ level: 'warning', text: 'There are no UV data for the UV baseline.' });
  const points =
    qRange &&
    checked(
      [bisectLeft(measured.q, qRange[0]), bisectRight(measured.q, qRange[1])],
      MIN_POINTS,
      'points of q',
      measured.q,
    );
  const raw = points ? sliceSeries(measured, [0, measured.frames.length], points) : measured;
  if (raw.q[0] > 1.25 * elutionQ) {
    const text = `The data start at q = ${raw.q[0].toPrecision(3)}, so the elution curve and the proportions are taken there, not at ${elutionQ}.`;
    onNotice?.({ level: 'warning', text });
  }

  const buffer = settings.buffer === 'none' ? undefined : (settings.buffer ?? findBuffer(raw, elutionQ));
  const bufferFrames = Array.isArray(buffer) ? buffer : undefined;
  if (bufferFrames && !settings.buffer) {
    onNotice?.({
      level: 'info',
      text: `The frames still hold the buffer. Subtracted the mean of frames ${bufferFrames.join(' to ')}.`,
    });
  }
  const subtracted = buffer ? subtractBuffer(raw, buffer) : raw;
  const rows = frameRange
    ? checked(sliceOfFrames(raw.frames, frameRange), MIN_FRAMES, 'frames', raw.frames)
    : usableFrameRange(subtracted, elutionQ);
  signal?.throwIfAborted();
  const window = sliceSeries(subtracted, rows);
  const found = findBaseline(bandCurve(window, qBand(window.q, elutionQ)), baseline);
  const corrected = subtractBaseline(window, found);
  const kept: Slice = points ? [0, raw.q.length] : usableQRange(corrected, elutionQ);
  const xray = sliceSeries(corrected, [0, window.frames.length], kept);
  return {
    xray,
    ...(uv && { ...prepareUv(uv, uvBaseline, settings.wavelengthNm), uvBaseline }),
    elutionQ,
    buffer: bufferFrames ?? (buffer ? 'profile' : 'none'),
    baseline,
    baselineShapes: found.shapes,
    quietFrames: found.quietRows.map((row) => window.frames[row]),
    bufferSigma: buffer && bufferProfile(sliceSeries(raw, [0, raw.frames.length], kept), buffer).sigma,
    measuredElution: bandCurve(raw, qBand(raw.q, elutionQ)),
    qUnit,
  };
}
