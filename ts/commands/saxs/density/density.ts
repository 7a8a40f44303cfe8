/** `ewald saxs density`: one density from a profile. */
import type { Command } from 'commander';
import { InputError } from '../../../errors';
import { stemOf } from '../../../job/context';
import {
  densityJson,
  densityWarnings,
  describeDensity,
  reconstructionFiles,
  reconstructionReport,
} from '../../../report/density/index';
import type { OutputFile } from '../../../report/output-file';
import { cropToSupport } from '../../../saxs/density/maps/tools';
import { reconstruct } from '../../../saxs/density/reconstruction/reconstruct';
import { planDensity, type DensitySettings } from '../../../saxs/density/reconstruction/settings';
import { unitJson } from '../../../report/saxs/summary';
import { addCommand, withRunFlags } from '../../flags';
import type { Host } from '../../../runs/host';
import { Terminal } from '../../terminal';
import { inputPath, openOutput, warningsOf, reportFiles, subtitleOf } from '../shared';
import { loadDensityJob, withDensityFlags, type DensityFlags } from './settings';

const ENDINGS = ['.mrc', '.xplor', '_support.mrc', '_map.fit', '_stats_by_step.dat', '.log', '_density.html'];

/** Every setting as it was used, then what was printed. */
export function logFile(
  name: string,
  path: string,
  dmaxAngstrom: number,
  settings: DensitySettings,
  lines: string[],
): OutputFile {
  const plan = {
    ...planDensity(dmaxAngstrom, settings),
    start: Boolean(settings.start),
    startSupport: Boolean(settings.startSupport),
  };
  const entries = Object.entries({ profile: path, ...plan }).map(
    ([key, value]) => `${key}: ${JSON.stringify(value ?? false)}`,
  );
  return { name, content: `${[...entries, '', ...lines].join('\n')}\n` };
}

export function addDensityCommand(saxs: Command, host: Host): void {
  const example = 'saxs density lysozyme.out --mode fast --seed 1 --out results';
  const command = addCommand(
    saxs,
    'density [profile]',
    'one 3D density from a profile, or the refinement of a map',
    example,
  );
  withDensityFlags(withRunFlags(command.aliases(['denss', 'refine']), { gpu: true }))
    .option('--cutout-on', 'crop the maps to the support')
    .action(async (argument: string | undefined, flags: DensityFlags & { cutoutOn?: boolean }) => {
      if (saxs.args[0] === 'refine' && !flags.rhoStart)
        throw new InputError('Name the map to refine with --rho-start.');
      const terminal = new Terminal(host, flags);
      const path = inputPath(argument, flags);
      const { target, settings, qUnit } = await loadDensityJob(host, path, flags, terminal);
      const output = await openOutput(host, flags, stemOf(path) + (settings.start ? '_refine' : ''), ENDINGS, [
        path,
        flags.rhoStart,
        flags.supportStart,
      ]);
      const result = await reconstruct(target, settings, {
        ...terminal.runOptions,
        ...(flags.quiet && { onProgress: undefined }),
      });

      const map = flags.cutoutOn ? cropToSupport(result.map, result.support) : result.map;
      const support = flags.cutoutOn ? cropToSupport(result.support, result.support) : result.support;
      const summary = describeDensity(result);
      densityWarnings([result]).forEach(terminal.warn);
      const files = await output.write([
        ...reconstructionFiles({ ...result, map, support }, { xplor: flags.writeXplorFormat }),
        logFile('.log', path, target.dmaxAngstrom, { ...settings, seed: result.seed }, [...terminal.log, summary]),
        ...reportFiles('_density.html', () => reconstructionReport(result), subtitleOf([path], qUnit), flags, terminal),
      ]);
      terminal.result(
        { ...densityJson(result), ...unitJson(qUnit), warnings: warningsOf(terminal), files },
        `${summary}\nWrote ${files[0]} and ${files.length - 1} more files.`,
      );
    });
}
