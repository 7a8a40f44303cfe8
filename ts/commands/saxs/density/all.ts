/** `ewald saxs all`: many densities from one profile, and their average. */
import type { Command } from 'commander';
import { InputError } from '../../../errors';
import { stemOf } from '../../../job/context';
import {
  densityWarnings,
  describeDensity,
  describeResolution,
  ensembleFiles,
  ensembleJson,
  ensembleReport,
} from '../../../report/density/index';
import { checkEnsemble, MAX_MAPS, reconstructMany, type Ensemble, type Member } from '../../../saxs/density/ensemble';
import { boxOf, planDensity } from '../../../saxs/density/reconstruction/settings';
import { unitJson } from '../../../report/saxs/summary';
import { addCommand, integerFlag } from '../../flags';
import type { Host } from '../../../runs/host';
import { Terminal } from '../../terminal';
import { inputPath, openOutput, warningsOf, reportFiles, subtitleOf } from '../shared';
import { alsoSpelt } from '../spelling';
import { logFile } from './density';
import { averagingOf, withAveragingFlags, withCoreFlags, type AveragingFlags } from './flags';
import { loadReference } from './maps';
import { hashOfData, readJob, readSavedMap, saveJob, saveMap } from './saved-maps';
import { loadDensityJob, withDensityFlags, type DensityFlags } from './settings';

interface AllFlags extends DensityFlags, AveragingFlags {
  nmaps: number;
  disableAlignmentAndAveraging?: boolean;
}

const ENDINGS = ['_avg.mrc', '_reference.mrc', '_fsc.dat', '_allfscs.dat', '_map.fit', '_final.log', '_avg.html'];

function describeEnsemble({ members, average }: Ensemble): string[] {
  const lines = members.map((member) => `Map ${member.index}: ${describeDensity(member)}`);
  if (!average) return lines;
  const kept = average.aligned.filter(({ isKept }) => isKept).length;
  return [...lines, `Averaged ${kept} of ${members.length} maps. ${describeResolution(average)}.`];
}

async function runAll(host: Host, path: string, flags: AllFlags): Promise<void> {
  const terminal = new Terminal(host, flags);
  const { target, settings, qUnit } = await loadDensityJob(host, path, flags, terminal);
  const box = boxOf(planDensity(target.dmaxAngstrom, settings));
  const reference = flags.ref === undefined ? undefined : await loadReference(host, flags.ref, box, flags, terminal);
  const averaging = !flags.disableAlignmentAndAveraging && averagingOf(flags, reference);
  const count = flags.nmaps;
  const freshSeed = checkEnsemble(target, { ...settings, count, averaging }).seed;

  const place = { ...flags, out: flags.out ?? (flags.output?.match(/[/\\]/) ? '.' : (flags.output ?? stemOf(path))) };
  const output = await openOutput(host, place, stemOf(path), []);
  const earlier = flags.overwrite ? undefined : await readJob(host, output);
  const seed = settings.seed ?? earlier?.seed ?? freshSeed;
  const ofMaps = hashOfData([target, planDensity(target.dmaxAngstrom, { ...settings, seed })]);
  const fingerprint = hashOfData([ofMaps, averaging]);
  if (earlier && earlier.fingerprint !== fingerprint) {
    const cause = 'it holds a run with another profile or other settings. Choose another folder, or pass --overwrite.';
    throw new InputError(cause, { file: output.folder });
  }
  const indices = Array.from({ length: count }, (_, index) => index);
  if (!earlier) await openOutput(host, place, stemOf(path), [...ENDINGS, ...indices.map((index) => `_${index}.mrc`)]);
  await saveJob(output, { seed, fingerprint });

  const finished = new Map<number, Member>();
  for (const index of indices) {
    const saved = await readSavedMap(host, output, index, ofMaps, box.pixelAngstrom);
    if (saved) finished.set(index, saved);
  }
  if (finished.size > 0) terminal.info(`Carrying on: ${finished.size} of the ${count} maps are already made.`);
  const xplor = flags.writeXplorFormat;
  const ensemble = await reconstructMany(
    target,
    {
      ...settings,
      seed,
      count,
      averaging,
      finished,
      onMap: (index, result) => saveMap(output, index, result, ofMaps, { xplor }),
    },
    { ...terminal.runOptions, ...(flags.quiet && { onProgress: undefined }) },
  ).catch((error: unknown) => {
    const command = flags.overwrite ? 'the same command without --overwrite' : 'the same command';
    if (!(error instanceof InputError)) terminal.info(`The finished maps are kept, and ${command} carries on.`);
    throw error;
  });

  densityWarnings(ensemble.members).forEach(terminal.warn);
  if (ensemble.failures.length > 0) terminal.info('Run the same command again to make only the maps that are missing.');
  const lines = describeEnsemble(ensemble);
  const files = await output.write([
    ...ensembleFiles(ensemble, { xplor, centreAngstrom: reference?.centreAngstrom }),
    ...(reference?.files ?? []),
    logFile('_final.log', path, target.dmaxAngstrom, { ...settings, seed }, [...terminal.log, ...lines]),
    ...reportFiles('_avg.html', () => ensembleReport(ensemble), subtitleOf([path], qUnit), flags, terminal),
  ]);
  if (averaging && !ensemble.average) throw new Error('Only one map could be made, so there is no average.');
  terminal.result(
    { ...ensembleJson(ensemble), ...unitJson(qUnit), warnings: warningsOf(terminal), files },
    [...lines, `The results are in ${output.folder}.`].join('\n'),
  );
}

export function addAllCommand(saxs: Command, host: Host): void {
  const summary = 'many densities on all cores, and their average; run it again to carry on';
  const command = addCommand(saxs, 'all [profile]', summary, 'saxs all lysozyme.out --out results')
    .option('--nmaps <count>', 'the number of maps', integerFlag(1, MAX_MAPS), 20)
    .option('--disable-alignment-and-averaging', 'only make the maps');
  alsoSpelt(withDensityFlags(withAveragingFlags(withCoreFlags(command, { gpu: true }))), { '-nm': '--nmaps' }).action(
    (argument: string | undefined, flags: AllFlags) => runAll(host, inputPath(argument, flags), flags),
  );
}
