/** Reads a run from a folder of frames or a series file, with its UV record. */
import { greatest, groups, range } from 'd3-array';
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import { isHdf5, openHdf5 } from '../../formats/profile/hdf5';
import type { LengthUnit, ProfileFile, QUnit } from '../../formats/profile/profile';
import { rawSeriesFrames } from '../../formats/profile/raw-series';
import { readAnyProfile } from '../../formats/profile/read-any';
import type { TextInput } from '../../formats/text';
import { readUvFile } from '../../formats/uv';
import { errorsBetweenFrames } from '../scatter';
import { checkMatrix, checkSize, frameStep, MIN_FRAMES, type Series, type UvSeries } from '../series';
import { assembleSeries, MOST_LEFT_OUT, type Frame, type LeaveOut } from './assemble';
import { frameReader } from './frame-reader';
import { findRun, frameNamesAmong, isSeriesName, isUvName, someOf, type NumberedName } from './names';

/** A folder's files, read when they are needed. */
export interface Folder {
  names: readonly string[];
  read(name: string): Promise<Uint8Array | ArrayBuffer> | Uint8Array | ArrayBuffer;
}

export interface LoadOptions {
  /** Which names are frames. By default those that end in .dat, or else .txt, or else one series in HDF5. */
  isFrame?(name: string): boolean;
  /** The UV file's name, or false to use none. By default it is found by its name. */
  uv?: string | false;
  /** The unit whose inverse q is in. By default the one that the files name, or else Å. */
  units?: LengthUnit;
  /** Interpolates frames that are on another q grid, where otherwise they are an error. */
  regrid?: boolean;
}

/** What was measured in one run. */
export interface Run {
  xray: Series;
  uv?: UvSeries;
  /** The unit that the files' q was taken to be in. */
  qUnit?: QUnit;
}

/** A frame that is yet to be read. */
interface FrameSource extends NumberedName {
  /** Fetches its bytes, and gives the function that parses them. */
  open(): Promise<() => Promise<ProfileFile> | ProfileFile>;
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

async function bytesOf(folder: Folder, name: string): Promise<Uint8Array> {
  const content = await folder.read(name);
  return ArrayBuffer.isView(content) ? content : new Uint8Array(content);
}

/** What the frame itself holds may leave it out. A folder that cannot be read stops the run. */
async function readFrames(run: FrameSource[], leaveOut: LeaveOut, options: RunOptions): Promise<Frame[]> {
  const frames: Frame[] = [];
  for (const start of range(0, run.length, FILES_AT_ONCE)) {
    options.signal?.throwIfAborted();
    const batch = run.slice(start, start + FILES_AT_ONCE);
    const readers = await Promise.all(batch.map(({ open }) => open()));
    for (const [index, file] of batch.entries()) {
      try {
        frames.push({ ...file, profile: await readers[index]() });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        leaveOut(file, error.message);
        continue;
      }
      checkSize(run.length, frames[frames.length - 1].profile.q.length);
    }
    options.onProgress?.({ stage: 'reading', done: start + batch.length, total: run.length, unit: 'frames' });
  }
  return frames;
}

function fileSources(
  folder: Folder,
  names: string[],
  { units }: LoadOptions,
  warn: (text: string) => void,
): FrameSource[] {
  const { run, strays } = findRun(names);
  if (strays.length > 0) warn(`Left out, since the name is not like ${run[0].name}: ${someOf(strays)}.`);
  const readText = frameReader(units);
  return run.map(({ name, frame }) => ({
    name,
    frame,
    async open() {
      const bytes = await bytesOf(folder, name);
      const needsLibrary = isHdf5(bytes) || /\.xml(\.gz)?$/i.test(name);
      return () => (needsLibrary ? readAnyProfile(bytes, { file: name, units }) : readText(bytes, name));
    },
  }));
}

async function seriesSources(folder: Folder, file: string, { units }: LoadOptions): Promise<FrameSource[]> {
  const frames = rawSeriesFrames(await openHdf5(await bytesOf(folder, file), file), { file, units });
  if (frames.length < MIN_FRAMES) {
    throw new InputError(`it has ${frames.length} frames, and a run needs at least ${MIN_FRAMES}.`, { file });
  }
  return frames.map(({ frame, read }) => ({ name: `${file}, frame ${frame}`, frame, open: async () => read }));
}

async function findSources(folder: Folder, options: LoadOptions, warn: (text: string) => void): Promise<FrameSource[]> {
  const names = folder.names.filter((name) => name !== options.uv);
  const chosen = options.isFrame ? names.filter((name) => options.isFrame!(name)) : frameNamesAmong(names);
  const isOneFile = options.isFrame && chosen.length === 1;
  const series = isOneFile ? chosen : (options.isFrame ? chosen : names).filter(isSeriesName);
  if (chosen.length >= MIN_FRAMES || series.length === 0) {
    // A UV record may share the frames' ending, and the frames' names may all hold "UV".
    const others = chosen.filter((name) => !isUvName(name));
    return fileSources(folder, others.length >= MIN_FRAMES ? others : chosen, options, warn);
  }
  if (series.length === 1) return seriesSources(folder, series[0], options);
  throw new InputError(`There are ${series.length} series in HDF5 (${someOf(series)}). Name one of them.`);
}

/** The unit that most frames were read in. Frames in another one lie on another grid, and are refused for that. */
function usualUnit(frames: Frame[]): QUnit {
  return greatest(
    groups(frames, ({ profile }) => profile.qUnit.text),
    ([, members]) => members.length,
  )![1][0].profile.qUnit;
}

/** Each kind of warning once, in the words of the first frame that has it. Kinds differ in more than their numbers. */
function readerWarnings(frames: Frame[]): string[] {
  const all = frames.flatMap(({ name, profile }) => profile.warnings.map((text) => ({ name, text })));
  return groups(all, ({ text }) => text.replace(/[\d.]+/g, '')).map(([, [{ name, text }, ...others]]) => {
    const more = others.length === 0 ? '' : `, like ${others.length} more of the frames`;
    return `${name}${more}: ${text}`;
  });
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
  throw new InputError(`There are ${found.length} UV files (${someOf(found)}). Name the one to use, or use none.`);
}

/** Reads a run's frames, in the order of the numbers in their names, and its UV file if it has one. */
export async function loadRun(folder: Folder, options: LoadOptions & RunOptions = {}): Promise<Run> {
  const warn = (text: string): void => options.onNotice?.({ level: 'warning', text });
  const run = await findSources(folder, options, warn);
  checkSize(run.length, 1);
  const frameNames = new Set(run.map(({ name }) => name));
  const uvName = options.uv ?? uvNameIn(folder.names.filter((name) => !frameNames.has(name)));
  const gaps = gapsIn(run);
  if (gaps.length > 0) warn(`Frames are missing ${someOf(gaps)}. The others keep their numbers.`);

  const faults: string[] = [];
  const leaveOut: LeaveOut = ({ frame }, reason) => {
    faults.push(`${reason} Frame ${frame} is left out, and the others keep their numbers.`);
    if (faults.length <= Math.max(1, MOST_LEFT_OUT * run.length)) return;
    throw new InputError(`Over a tenth of the ${run.length} frames cannot be used. For example, ${reason}`);
  };
  const frames = await readFrames(run, leaveOut, options);
  const xray = assembleSeries(frames, options.regrid ?? false, leaveOut, warn);
  [...faults, ...readerWarnings(frames)].forEach(warn);
  return { xray, uv: uvName ? readUv(await bytesOf(folder, uvName), uvName) : undefined, qUnit: usualUnit(frames) };
}
