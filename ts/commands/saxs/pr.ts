import type { Command } from 'commander';
import { basename } from 'pathe';
import { stemOf } from '../../job/context';
import { analysisFiles, shannonFile, smoothCurveFile } from '../../report/saxs/files';
import { analysisReport } from '../../report/saxs/report';
import { analysisFacts, analysisJson, showFacts } from '../../report/saxs/summary';
import { analyseProfile } from '../../saxs/analysis';
import { withEqualErrors } from '../../saxs/clean';
import { evenlySpaced } from '../../saxs/compare';
import { addCommand, integerFlag, numberFlag } from '../flags';
import type { Host } from '../../runs/host';
import { Terminal } from '../terminal';
import { gridOf, withGridFlags, type GridFlags } from './q-grid';
import * as shared from './shared';

interface Flags extends shared.FileFlags, shared.ProfileFlags, shared.ReportFlags, GridFlags {
  dmax?: number | 'auto';
  alpha?: number;
  nr?: number;
  extrapolation: boolean;
  ignoreErrors?: boolean;
  writeShannon?: boolean;
  rna?: boolean;
}

const ENDINGS = ['.fit', '_pr.dat', '_pr.html', '_Shannon.dat', '_smooth.dat'];

async function run(host: Host, path: string, flags: Flags): Promise<void> {
  const terminal = new Terminal(host, flags);
  const { file, profile } = await shared.loadProfile(host, path, flags, terminal);
  const wantsGrid = Boolean(flags.qfile ?? flags.qmax ?? flags.nq);
  const q = wantsGrid && (await gridOf(host, flags, evenlySpaced(0, profile.q.at(-1)!, profile.q.length)));
  const prefix = stemOf(path) + (/\.fit$/i.test(path) ? '_refit' : '');
  const output = await shared.openOutput(host, flags, prefix, ENDINGS, [path, flags.qfile]);
  if (flags.dmax === undefined && file.dmaxAngstrom)
    terminal.info('Dmax is the file’s. --dmax auto estimates it anew.');

  const analysis = analyseProfile(flags.ignoreErrors ? withEqualErrors(profile) : profile, {
    dmaxAngstrom: flags.dmax === 'auto' ? undefined : (flags.dmax ?? file.dmaxAngstrom),
    alpha: flags.alpha,
    extrapolation: flags.extrapolation ? undefined : 1,
    distances: flags.nr,
    rna: flags.rna,
  });
  analysis.warnings.forEach(terminal.warn);
  const files = await output.write([
    ...analysisFiles(analysis),
    ...(flags.writeShannon ? [shannonFile(analysis.series)] : []),
    ...(q ? [smoothCurveFile('_smooth.dat', analysis.series, q)] : []),
    ...shared.reportFiles('_pr.html', () => analysisReport(analysis), basename(path), flags, terminal),
  ]);
  shared.finish(terminal, analysisJson(analysis), showFacts(analysisFacts(analysis)), files);
}

export function addPrCommand(saxs: Command, host: Host): void {
  const summary = 'P(r), Dmax, Rg, volume and mass, with a smooth fit and a report';
  const command = addCommand(saxs, 'pr [profile]', summary, 'saxs pr lysozyme.dat --out results').alias('fit-data');
  shared
    .withReportFlag(shared.withOutputFlags(shared.withProfileFlags(shared.withInputFlag(command))))
    .option('-d, --dmax <Å>', 'the particle’s greatest length, or auto (default: the file’s, or else auto)', (text) =>
      text === 'auto' ? text : numberFlag(1, 1e5)(text),
    )
    .option('-a, --alpha <weight>', 'the weight of smoothness (default: the most probable)', numberFlag(0))
    .option('--nr <count>', 'the points of P(r) (default: 201)', integerFlag(3, 10_000))
    .option('--no-extrapolation', 'end the series at the last q')
    .option('--ignore-errors', 'weight all points alike')
    .option('--rna', 'take the mass by the law for RNA')
    .option('--write-shannon', 'write the Shannon intensities too');
  shared
    .withIdleFlags(withGridFlags(command), '--no-gui', '--no-log', '--max-dmax <Å>', '--max-alpha <weight>')
    .action((argument: string | undefined, flags: Flags) => run(host, shared.inputPath(argument, flags), flags));
}
