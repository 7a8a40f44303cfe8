/** `ewald sec`: reads a run, analyses it, and writes the results. */
import type { Command } from 'commander';
import { join } from 'pathe';
import type { Notice } from '../../compute/runtime';
import { InputError } from '../../errors';
import type { OutputFile } from '../../report/output-file';
import { reportPage } from '../../report/page/index';
import {
  analysisFiles,
  analysisReport,
  bandColours,
  densityFiles,
  describeAnalysis,
  rangesFile,
  RECORD_NAME,
  RESULT_NAMES,
} from '../../report/sec/index';
import { analyse, type AnalysisSettings } from '../../sec/analyse';
import { componentDensities, type ComponentDensity } from '../../sec/densities';
import { rangeConcentrations } from '../../sec/range-concentrations';
import { analysisRecord } from '../../sec/record';
import { prepareOutputFolder, writeOutputs } from '../../runs/files';
import { addCommand, withRunFlags } from '../flags';
import type { Host } from '../../runs/host';
import { Terminal } from '../terminal';
import { withSecFlags, type SecFlags } from './flags';
import { withFlagHint } from './hints';
import { concentrationSettingsOf, readRun, settingsOf } from './input';

function checkFlags(flags: SecFlags): void {
  bandColours(flags.boundaries ?? [0, 1], flags);
  if (flags.density && flags.out === undefined) throw new InputError('--density needs --out, a folder for the maps.');
  if ((flags.concentration ?? flags.mappedCurve) !== undefined && flags.out === undefined) {
    throw new InputError('--concentration and --mapped-curve need --out, a folder for ranges.txt.');
  }
  if (flags.poreSpread !== undefined && flags.model !== 'sdm') throw new InputError('--pore-spread needs --model sdm.');
}

/** Returns a function that writes results. Its first call removes an earlier analysis's, so that none is left over. */
async function openResults(
  host: Host,
  { out, overwrite = false }: SecFlags,
): Promise<(files: () => OutputFile[]) => Promise<void>> {
  if (out === undefined) return async () => undefined;
  const earlier = (await host.files.list(out).catch(() => [])).filter((name) => RESULT_NAMES.test(name));
  await prepareOutputFolder(host, out, [RECORD_NAME, ...earlier], overwrite);
  return async (makeFiles) => {
    const files = makeFiles();
    await writeOutputs(host, out, files);
    for (const stale of earlier.splice(0)) {
      if (!files.some(({ name }) => name === stale)) await host.files.remove(join(out, stale));
    }
  };
}

async function runSec(host: Host, folder: string, flags: SecFlags): Promise<void> {
  const terminal = new Terminal(host, flags);
  const warnings = [] as string[];
  const onNotice = (notice: Notice): void => {
    const text = withFlagHint(notice.text);
    if (notice.level === 'warning') warnings.push(text);
    terminal.notice({ ...notice, text });
  };
  const options = { ...terminal.runOptions, onNotice };
  checkFlags(flags);
  const settings: AnalysisSettings = await settingsOf(host, flags, options);
  const concentrations = await concentrationSettingsOf(host, flags);
  const run = await readRun(host, folder, flags, options);
  if (flags.concentration?.startsWith('uv') && flags.mappedCurve === undefined && !run.uv) {
    throw new InputError(`--concentration ${flags.concentration} needs a UV file, or --mapped-curve.`);
  }
  const write = await openResults(host, flags);
  let savedHops: number | undefined;
  if (settings.rigorous) {
    settings.rigorous.onRound = async (best) => {
      const rigorous = best.hopScores.length > 0 ? best : undefined;
      savedHops = undefined;
      await write(() => analysisFiles({ decomposition: best.decomposition, rigorous }));
      savedHops = best.hopScores.length;
    };
  }
  const analysis = await analyse(run, settings, options).catch((error: unknown) => {
    if (savedHops !== undefined && flags.out !== undefined)
      terminal.info(`The result after ${savedHops} hops is kept. Go on with --from ${join(flags.out, RECORD_NAME)}.`);
    throw error;
  });
  await write(() => analysisFiles(analysis));
  if (concentrations) await write(() => [rangesFile(rangeConcentrations(analysis.decomposition, concentrations))]);

  const densities: ComponentDensity[] = [];
  if (flags.density) {
    const mode = flags.density === true ? 'slow' : flags.density;
    for await (const density of componentDensities(analysis.decomposition, { mode, seed: flags.seed }, options)) {
      densities.push(density);
      await write(() => densityFiles(density));
    }
  }
  await write(() => [
    {
      name: 'report.html',
      content: reportPage(analysisReport(analysis, { subtitle: folder, warnings, colours: flags, densities })),
    },
  ]);

  const maps = densities.map(({ index, transform, density: { chi2, rgAngstrom } }) => ({
    component: index + 1,
    dmax: transform.dmaxAngstrom,
    rg: rgAngstrom,
    chi2,
  }));
  const lines = maps.map(
    ({ component, dmax, chi2 }) =>
      `Component ${component}: Dmax ${dmax.toFixed(0)} Å, density with χ² ${chi2.toFixed(2)}.`,
  );
  const ending =
    flags.out === undefined
      ? 'Add --out FOLDER to save the profiles and a report.'
      : `Report: ${join(flags.out, 'report.html')}`;
  const record = analysisRecord(analysis.decomposition, analysis.rigorous, analysis.averages);
  const json = { ...record, densities: maps, warnings };
  terminal.result(json, [describeAnalysis(analysis), ...lines, ending].join('\n'));
}

export function addSecCommand(program: Command, host: Host): void {
  const command = addCommand(
    program,
    'sec <folder>',
    'split a SEC-SAXS run into components, each with its profile, Rg, mass and share',
    'sec frames --out analysis',
  );
  withRunFlags(withSecFlags(command), { gpu: true }).action((folder: string, flags: SecFlags) =>
    runSec(host, folder, flags).catch((error: unknown) => {
      throw error instanceof InputError ? new InputError(withFlagHint(error.message)) : error;
    }),
  );
}
