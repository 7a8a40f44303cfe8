/** Turns the `sec` command's argument and flags into a run and its settings. */
import { basename, dirname, join, relative, resolve } from 'pathe';
import picomatch from 'picomatch/posix';
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import { readAnyProfile } from '../../formats/profile/read-any';
import { RESULT_NAMES } from '../../report/sec/index';
import { cleanProfile } from '../../saxs/clean';
import type { AnalysisSettings } from '../../sec/analyse';
import { autorgCurve, NO_AUTORG } from '../../sec/autorg';
import { readElutionCurve, readRgCurve } from '../../sec/loading/curves';
import { loadRun, type Run } from '../../sec/loading/load';
import { isSeriesName } from '../../sec/loading/names';
import type { ConcentrationSettings } from '../../sec/range-concentrations';
import { readAnalysis } from '../../sec/record';
import { parseRange } from '../../sec/setting-text';
import { causeOf, readInput, writeAtomically } from '../../runs/files';
import type { Host } from '../../runs/host';
import type { SecFlags } from './flags';

async function namesIn(host: Host, folder: string): Promise<string[]> {
  const status = await host.files.status(folder).catch(() => undefined);
  if (status?.kind === 'file') {
    const advice = /\.(zip|tar|tgz|tar\.\w+)$/i.test(folder) ? 'Unpack it first.' : `Did you mean ${dirname(folder)}?`;
    throw new InputError(`this is a file, where a folder of frames is needed, or a series in HDF5. ${advice}`, {
      file: folder,
    });
  }
  return host.files.list(folder).catch((error) => {
    throw new InputError(`cannot be read: ${causeOf(error)}.`, { file: folder });
  });
}

/** `input` is a folder of frames, or a series file. */
export async function readRun(host: Host, input: string, flags: SecFlags, options: RunOptions): Promise<Run> {
  const status = await host.files.status(input).catch(() => undefined);
  const isSeries = status?.kind === 'file' && isSeriesName(basename(input));
  const folder = isSeries ? dirname(input) : input;
  const root = resolve(host.workingFolder, folder);
  const inFolder = (path: string): string => relative(root, resolve(host.workingFolder, path));
  const otherInputs = [flags.buffer, flags.rgCurve, flags.mappedCurve].map((path) => path && inFolder(path));
  const listed = isSeries ? [basename(input)] : await namesIn(host, folder);
  const names = listed.filter((name) => !otherInputs.includes(name) && !RESULT_NAMES.test(name));
  const read = (name: string): Promise<Uint8Array> => readInput(host, resolve(root, name));
  const isFrame = flags.files && !isSeries ? picomatch(flags.files, { nocase: true }) : undefined;
  try {
    return await loadRun(
      { names, read },
      { ...options, isFrame, uv: flags.uv && inFolder(flags.uv), units: flags.units, regrid: flags.regrid },
    );
  } catch (error) {
    throw error instanceof InputError && !isSeries && !error.message.startsWith(root)
      ? new InputError(error.message, { file: folder })
      : error;
  }
}

async function bufferOf(
  host: Host,
  { buffer, units }: SecFlags,
  options: RunOptions,
): Promise<AnalysisSettings['buffer']> {
  if (buffer === undefined || buffer === 'auto') return undefined;
  if (buffer === 'none') return buffer;
  if (!/^[\d\s:–-]+$/.test(buffer)) {
    const file = await readAnyProfile(await readInput(host, buffer), { file: buffer, units });
    file.warnings.forEach((text) => options.onNotice?.({ level: 'warning', text: `${buffer}: ${text}` }));
    return cleanProfile(file, options);
  }
  try {
    return parseRange(buffer);
  } catch {
    throw new InputError(`--buffer ${buffer} must be two rising frame numbers, such as 18-53.`);
  }
}

/** autorg reads a file, so each frame passes through one in the output folder. */
async function autorgOf(host: Host, folder: string, options: RunOptions): Promise<AnalysisSettings['rgCurveBy']> {
  if (!(await host.runProgram('autorg', ['--version']))) throw new InputError(NO_AUTORG);
  const path = resolve(host.workingFolder, join(folder, `.autorg-${host.processId}.dat`));
  const run = async (text: string): Promise<string | undefined> => {
    await writeAtomically(host, path, text);
    return (await host.runProgram('autorg', ['--format', 'csv', path]))?.stdout;
  };
  return (series) => autorgCurve(series, run, options).finally(() => host.files.remove(path));
}

/** Undefined unless the ranges' concentrations were asked for. */
export async function concentrationSettingsOf(
  host: Host,
  { concentration: source, mappedCurve: path }: SecFlags,
): Promise<ConcentrationSettings | undefined> {
  if (path === undefined) return source && { source };
  if (source?.startsWith('xray')) throw new InputError(`--concentration ${source} makes no use of --mapped-curve.`);
  return { source, mappedCurve: readElutionCurve(await readInput(host, path), path) };
}

export async function settingsOf(host: Host, flags: SecFlags, options: RunOptions): Promise<AnalysisSettings> {
  const { baseline, uvBaseline, proportions, model, poreSpread, qRange, ranks, iterations, seed } = flags;
  return {
    baseline,
    uvBaseline,
    proportions,
    model,
    poreSpread,
    qRange,
    ranks,
    rna: flags.rna,
    averages: flags.average,
    rgCurve: flags.rgCurve === undefined ? undefined : readRgCurve(await readInput(host, flags.rgCurve), flags.rgCurve),
    buffer: await bufferOf(host, flags, options),
    elutionQ: flags.q,
    wavelengthNm: flags.wavelength,
    frameRange: flags.frames,
    count: flags.components,
    peakFrames: flags.peaks,
    rigorous: flags.rigorous ? { iterations, seed } : undefined,
    from: flags.from === undefined ? undefined : readAnalysis(await readInput(host, flags.from), flags.from),
    rgCurveBy: flags.autorg ? await autorgOf(host, flags.out ?? '.', options) : undefined,
  };
}
