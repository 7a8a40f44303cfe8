/** `ewald saxs fsc` and `resolution`: how far maps agree. */
import type { Command } from 'commander';
import { basename } from 'pathe';
import { readFscs, type Fsc } from '../../../formats/fsc';
import { stemOf } from '../../../job/context';
import { describeResolution, fscFile, fscReport, resolutionJson } from '../../../report/density/index';
import { correlateMaps } from '../../../saxs/density/alignment/align';
import { fourierShellCorrelation, meanFsc, resolutionOf } from '../../../saxs/density/alignment/fsc';
import { readInput } from '../../../runs/files';
import { addCommand, numberFlag } from '../../flags';
import type { Host } from '../../../runs/host';
import { Terminal } from '../../terminal';
import {
  inputPath,
  openOutput,
  withInputFlag,
  withOutputFlags,
  type FileFlags,
  reportFiles,
  withReportFlag,
  type ReportFlags,
} from '../shared';
import { inputPaths, withMapListFlag, type MapListFlags } from './flags';
import { loadMaps } from './maps';

type Flags = FileFlags & ReportFlags & { cutoff: number };

/** Writes and prints the mean of `curves`. */
async function finish(
  host: Host,
  curves: Fsc[],
  path: string,
  ending: string,
  flags: Flags,
  correlation?: number,
): Promise<void> {
  const terminal = new Terminal(host, flags);
  const fsc = meanFsc(curves);
  const output = await openOutput(host, flags, stemOf(path) + ending, ['.dat', '.html']);
  const report = reportFiles(
    '.html',
    () => fscReport(fsc, curves.length > 1 ? curves : [], flags.cutoff),
    basename(path),
    flags,
    terminal,
  );
  const files = await output.write([fscFile('.dat', fsc), ...report]);
  const resolution = resolutionOf(fsc, flags.cutoff);
  const overall = correlation === undefined ? '' : `Correlation ${correlation.toFixed(3)}. `;
  terminal.result(
    { correlation, ...resolutionJson(resolution), files },
    `${overall}${describeResolution(resolution, flags.cutoff)}.\nWrote ${files.join(', ')}.`,
  );
}

function withFscFlags(command: Command): Command {
  return withReportFlag(withOutputFlags(command)).option(
    '--cutoff <value>',
    'the FSC that marks the resolution',
    numberFlag(0, 1),
    0.5,
  );
}

export function addFscCommands(saxs: Command, host: Host): void {
  const fsc = addCommand(
    saxs,
    'fsc [map]',
    'the Fourier shell correlation of two aligned maps',
    'saxs fsc a.mrc --ref b.mrc --out results',
  );
  withFscFlags(withInputFlag(fsc.alias('calcfsc')))
    .requiredOption('--ref <map>', 'the other map')
    .action(async (argument: string | undefined, flags: Flags & { ref: string }) => {
      const path = inputPath(argument, flags);
      const [a, b] = (await loadMaps(host, [path, flags.ref])).map(({ map }) => map);
      await finish(host, [fourierShellCorrelation(a, b)], path, '_fsc', flags, correlateMaps(a, b));
    });

  const resolution = addCommand(
    saxs,
    'resolution [curves...]',
    'the resolution from the mean of FSC files',
    'saxs resolution a_fsc.dat b_fsc.dat --out results',
  );
  withFscFlags(withMapListFlag(resolution.alias('fsc2res'))).action(
    async (given: string[], flags: Flags & MapListFlags) => {
      const paths = inputPaths(given, flags);
      const curves = [] as Fsc[][];
      for (const path of paths) curves.push(readFscs(await readInput(host, path), path));
      await finish(host, curves.flat(), paths[0], '_mean', flags);
    },
  );
}
