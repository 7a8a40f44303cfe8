import { range } from 'd3-array';
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import type { LengthUnit } from '../../formats/profile/profile';
import type { TextInput } from '../../formats/text';
import { readUvFile } from '../../formats/uv';
import { errorsBetweenFrames } from '../scatter';
import { checkMatrix, checkSize, frameStep, type Series, type UvSeries } from '../series';
import { assembleSeries, MOST_LEFT_OUT, type Frame, type LeaveOut } from './assemble';
import { frameReader } from './frame-reader';
import { findRun, isFrameName, isUvName, someOf, type NumberedName } from './names';

/** A folder's files, read when they are needed. */
export interface Folder {
  names: readonly string[];
  read(name: string): Promise<Uint8Array> | Uint8Array;
}

export interface LoadOptions {
  /** Which names are frames. By default those that end in .dat. */
  isFrame?(name: string): boolean;
  /** The UV file's name, or false to use none. By default it is found by its name. */
  uv?: string | false;
  /** The unit whose inverse q is in. */
  units?: LengthUnit;
  /** Interpolates frames that are on another q grid, where otherwise they are an error. */
  regrid?: boolean;
}

/** What was measured in one run. */
export interface Run {
  xray: Series;
  uv?: UvSeries;
}

const FILES_AT_ONCE = 32;

/** Reads a UV file. It holds no errors, so they are taken from the scatter between frames. */
export function readUv(input: TextInput, file?: string): UvSeries {
  const { wavelengthsNm, spectra } = readUvFile(input, file);
  const frames = Float64Array.from(spectra.keys());
  const uv = { wavelengthsNm, frames, values: spectra, sigma: errorsBetweenFrames(spectra) };
  checkMatrix(uv, wavelengthsNm);
  return uv;
}

async function readFrames(
  folder: Folder,
  run: NumberedName[],
  leaveOut: LeaveOut,
  options: LoadOptions & RunOptions,
): Promise<Frame[]> {
  const read = frameReader(options.units);
  const frames = [] as Frame[];
  for (const start of range(0, run.length, FILES_AT_ONCE)) {
    options.signal?.throwIfAborted();
    const batch = run.slice(start, start + FILES_AT_ONCE);
    const contents = await Promise.all(batch.map(({ name }) => folder.read(name)));
    batch.forEach((file, index) => {
      try {
        frames.push({ ...file, profile: read(contents[index], file.name) });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        return leaveOut(file, error.message);
      }
      checkSize(run.length, frames[frames.length - 1].profile.q.length);
    });
    options.onProgress?.({ stage: 'reading', done: start + batch.length, total: run.length, unit: 'frames' });
  }
  return frames;
}

function gapsIn(run: NumberedName[]): string[] {
  const frames = Float64Array.from(run, ({ frame }) => frame);
  const step = frameStep(frames);
  return range(1, frames.length)
    .filter((row) => frames[row] - frames[row - 1] > 1.5 * step)
    .map((row) => `between ${frames[row - 1]} and ${frames[row]}`);
}

function uvNameIn(names: readonly string[]): string | undefined {
  const found = names.filter(isUvName).sort();
  if (found.length <= 1) return found[0];
  throw new InputError(`There are ${found.length} UV files (${someOf(found)}). Name one with --uv, or pass --no-uv.`);
}

/** Reads a run's frames, in the order of the numbers in their names, and its UV file if it has one. */
export async function loadRun(folder: Folder, options: LoadOptions & RunOptions = {}): Promise<Run> {
  const warn = (text: string): void => options.onNotice?.({ level: 'warning', text });
  const uvName = options.uv ?? uvNameIn(folder.names);
  const isFrame = options.isFrame ?? isFrameName;
  const { run, strays } = findRun(folder.names.filter((name) => name !== uvName && isFrame(name)));
  checkSize(run.length, 1);
  if (strays.length > 0) warn(`Left out, since the name is not like ${run[0].name}: ${someOf(strays)}.`);
  const gaps = gapsIn(run);
  if (gaps.length > 0) warn(`Frames are missing ${someOf(gaps)}. The others keep their numbers.`);

  const faults: string[] = [];
  const leaveOut: LeaveOut = ({ frame }, reason) => {
    faults.push(`${reason} Frame ${frame} is left out, and the others keep their numbers.`);
    if (faults.length <= Math.max(1, MOST_LEFT_OUT * run.length)) return;
    throw new InputError(`Over a tenth of the ${run.length} frames cannot be used. For example, ${reason}`);
  };
  const frames = await readFrames(folder, run, leaveOut, options);
  const xray = assembleSeries(frames, options.regrid ?? false, leaveOut, warn);
  [...faults, ...frames[0].profile.warnings.map((text) => `${frames[0].name}: ${text}`)].forEach(warn);
  return { xray, uv: uvName ? readUv(await folder.read(uvName), uvName) : undefined };
}
