/** The plain mean of chosen frames, and the size and mass of what is in them. No peak is fitted. */
import { range, sum } from 'd3-array';
import { combineErrors, combineRows } from '../compute/wasm/rows';
import { InputError } from '../errors';
import type { Profile } from '../formats/profile/profile';
import { dot } from '../math/vector';
import { findGuinier, type GuinierFit } from '../saxs/guinier';
import { estimateMass, type MassEstimate } from '../saxs/mass/estimate';
import type { Decomposition } from './decomposition';
import { plus, unmixing } from './fitting/regression';
import { averageRows } from './preparation/buffer';
import type { PreparedRun } from './preparation/prepare';
import { anyGuinier } from './rg-curve';
import { sliceOfFrames, type FrameRange } from './series';

export interface FrameAverage {
  frames: FrameRange;
  /** Without any that were missing or set aside as spikes. */
  frameCount: number;
  /** Less buffer and baseline, whose errors it holds. */
  profile: Profile;
  guinier?: GuinierFit;
  mass?: MassEstimate;
  /** Rg of the earlier and the later half of the frames, where they differ by more than one species' would. */
  unequalHalves?: [number, number];
  /** Whether most of the frames were taken for the buffer or the baseline, so that what they hold was subtracted. */
  isBackground: boolean;
}

/** The halves are unequal if they differ by this many errors, and by this part of Rg. */
const UNEQUAL = { errors: 3, part: 0.03 };

/** Buffer and baseline are common to all the frames, so averaging does not shrink their errors. */
function errorsOfMean(
  { xray, baselineShapes, quietFrames = [], bufferSigma }: PreparedRun,
  rows: number[],
): Float64Array {
  let weights: Float64Array = new Float64Array(xray.frames.length);
  for (const row of rows) weights[row] = 1 / rows.length;
  const quiet = new Set(quietFrames);
  const isQuiet = xray.frames.map((frame) => Number(quiet.has(frame)));
  const baselineWeights = baselineShapes.length > 0 ? unmixing(baselineShapes, isQuiet) : undefined;
  if (baselineWeights) {
    const levels = baselineShapes.map((shape) => dot(shape, weights));
    weights = plus(weights, combineRows([levels], baselineWeights)[0], -1);
  }
  // Each frame's error holds the buffer's, as if that were drawn anew for the frame.
  const bufferFactor = sum(weights) ** 2 - dot(weights, weights);
  return combineErrors([weights], xray.sigma)[0].map((error, point) =>
    Math.sqrt(error ** 2 + bufferFactor * (bufferSigma?.[point] ?? 0) ** 2),
  );
}

function halvesOf(
  run: PreparedRun,
  rows: number[],
  { first, last, rgAngstrom }: GuinierFit,
): [number, number] | undefined {
  if (rows.length < 2) return undefined;
  const middle = rows.length >> 1;
  const early = findGuinier(averageRows(run.xray, rows.slice(0, middle)), { first, last });
  const late = findGuinier(averageRows(run.xray, rows.slice(middle)), { first, last });
  if (!early || !late) return undefined;
  const noise = Math.hypot(early.rgErrorAngstrom, late.rgErrorAngstrom);
  const isUnequal =
    Math.abs(early.rgAngstrom - late.rgAngstrom) > Math.max(UNEQUAL.errors * noise, UNEQUAL.part * rgAngstrom);
  return isUnequal ? [early.rgAngstrom, late.rgAngstrom] : undefined;
}

function isBackground({ xray, baseline, buffer, quietFrames = [] }: PreparedRun, rows: number[]): boolean {
  const quiet = new Set(baseline === 'none' ? [] : quietFrames);
  const isTaken = (frame: number): boolean =>
    quiet.has(frame) || (Array.isArray(buffer) && frame >= buffer[0] && frame <= buffer[1]);
  return rows.filter((row) => isTaken(xray.frames[row])).length > rows.length / 2;
}

export function checkAveragedFrames({ xray: { frames } }: PreparedRun, [first, last]: FrameRange): void {
  if (first >= frames[0] && first <= last && last <= frames.at(-1)!) return;
  throw new InputError(
    `Frames ${first} to ${last} cannot be averaged: the frames kept are ${frames[0]} to ${frames.at(-1)}.`,
  );
}

export function frameAverage({ run, spikeFrames, rna }: Decomposition, frames: FrameRange): FrameAverage {
  checkAveragedFrames(run, frames);
  const rows = range(...sliceOfFrames(run.xray.frames, frames)).filter(
    (row) => !spikeFrames.includes(run.xray.frames[row]),
  );
  if (rows.length === 0) throw new InputError(`There is no sound frame from ${frames.join(' to ')} to average.`);
  const profile = { ...averageRows(run.xray, rows), sigma: errorsOfMean(run, rows) };
  const guinier = anyGuinier(profile);
  return {
    frames,
    frameCount: rows.length,
    profile,
    guinier,
    mass: guinier && estimateMass(profile, guinier, { rna }),
    unequalHalves: guinier && halvesOf(run, rows, guinier),
    isBackground: isBackground(run, rows),
  };
}
