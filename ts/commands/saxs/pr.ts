/** `ewald saxs pr`: P(r), Dmax and the mass of one profile, or a table of many. */
import type { Command } from 'commander';
import { basename } from 'pathe';
import { InputError } from '../../errors';
import { stemOf } from '../../job/context';
import { analysisFiles, shannonFile, smoothCurveFile } from '../../report/saxs/files';
import { publicationCsv, type PublishedSample } from '../../report/saxs/publication';
import { analysisReport } from '../../report/saxs/report';
import { analysisFacts, analysisJson, showFacts } from '../../report/saxs/summary';
import { analyseProfile, type Analysis } from '../../saxs/analysis';
import { withEqualErrors } from '../../saxs/clean';
import { evenlySpaced } from '../../saxs/compare';
import { addCommand, integerFlag, numberFlag } from '../flags';
import type { Host } from '../../runs/host';
import { Terminal } from '../terminal';
import { findEach, finishTable, inputPaths, tableCsv, type Finding } from './many';
import { warnOfNeedlessFlags, withNeedlessFlags } from './needless-flags';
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
  concentration?: number;
  specificVolume?: number;
}

interface Found extends Finding {
  sample: PublishedSample;
}

const ENDINGS = ['.fit', '_pr.dat', '_pr.out', '_pr.html', '_publication.csv', '_Shannon.dat', '_smooth.dat'];

const prefixOf = (path: string): string => stemOf(path) + (/\.fit$/i.test(path) ? '_refit' : '');

/** `inputs` are all the profiles of the command, which no result may replace. */
async function find(host: Host, path: string, inputs: string[], flags: Flags, terminal: Terminal): Promise<Found> {
  const { file, profile } = await shared.loadProfile(host, path, flags, terminal);
  const wantsGrid = Boolean(flags.qfile ?? flags.qmax ?? flags.nq);
  const q = wantsGrid && (await gridOf(host, flags, evenlySpaced(0, profile.q.at(-1)!, profile.q.length)));
  const output = await shared.openOutput(host, flags, prefixOf(path), ENDINGS, [...inputs, flags.qfile]);
  if (flags.dmax === undefined && file.dmaxAngstrom)
    terminal.info('Dmax is the file’s. --dmax auto estimates it anew.');

  const analysis = analyseProfile(flags.ignoreErrors ? withEqualErrors(profile) : profile, {
    dmaxAngstrom: flags.dmax === 'auto' ? undefined : (flags.dmax ?? file.dmaxAngstrom),
    alpha: flags.alpha,
    extrapolation: flags.extrapolation ? undefined : 1,
    distances: flags.nr,
    qUnit: file.qUnit,
    rna: flags.rna,
    concentrationMgPerMl: flags.concentration,
    specificVolume: flags.specificVolume,
  });
  analysis.warnings.forEach(terminal.warn);
  const { qUnit } = file;
  const sample = { name: basename(path), analysis, qUnit, concentrationMgPerMl: flags.concentration };
  const files = await output.write([
    ...analysisFiles(analysis),
    { name: '_publication.csv', content: publicationCsv([sample]) },
    ...(flags.writeShannon ? [shannonFile(analysis.series)] : []),
    ...(q ? [smoothCurveFile('_smooth.dat', analysis.series, q)] : []),
    ...shared.reportFiles(
      '_pr.html',
      () => analysisReport(analysis),
      shared.subtitleOf([path], qUnit),
      flags,
      terminal,
    ),
  ]);
  return { json: analysisJson(analysis), cells: cellsOf(analysis), qUnit, files, sample };
}

function cellsOf(analysis: Analysis): Finding['cells'] {
  const { guinier, i0, series, dmaxRangeAngstrom, mass } = analysis;
  const rg = analysis.imaginaryRgAngstrom ? undefined : analysis.rgAngstrom;
  return {
    guinierRg: guinier?.rgAngstrom,
    rg: rg?.value,
    rgError: rg?.error,
    i0: i0.value,
    dmax: series.dmaxAngstrom,
    dmaxLow: dmaxRangeAngstrom?.[0],
    dmaxHigh: dmaxRangeAngstrom?.[1],
    mass: mass?.massDa,
    massLow: mass?.rangeDa[0],
    massHigh: mass?.rangeDa[1],
    chi2: series.chi2,
  };
}

function checkNames(paths: string[]): void {
  const taken = new Map<string, string>();
  for (const path of paths) {
    const name = prefixOf(path).toLowerCase();
    if (taken.has(name)) {
      throw new InputError(
        `The results of ${taken.get(name)} and ${path} would have the same names. Run them apart, with --out.`,
      );
    }
    taken.set(name, path);
  }
}

async function run(host: Host, paths: string[], flags: Flags): Promise<void> {
  const terminal = new Terminal(host, flags);
  warnOfNeedlessFlags(flags, terminal);
  if (paths.length === 1) {
    const { json, sample, files, qUnit } = await find(host, paths[0], paths, flags, terminal);
    return shared.finish(terminal, json, showFacts(analysisFacts(sample.analysis)), files, qUnit);
  }
  checkNames(paths);
  const output = await shared.openOutput(host, flags, 'profiles', ['.csv', '_publication.csv'], paths);
  const own = { ...flags, out: output.folder, output: undefined };
  const rows = await findEach(host, paths, (path, ofFile) => find(host, path, paths, own, ofFile));
  const files = await output.write([
    { name: '.csv', content: tableCsv(rows) },
    { name: '_publication.csv', content: publicationCsv(rows.flatMap(({ found }) => found?.sample ?? [])) },
  ]);
  finishTable(terminal, rows, files);
}

export function addPrCommand(saxs: Command, host: Host): void {
  const summary = 'P(r), Dmax, Rg, volume and mass, with a smooth fit and a report, of one profile or many';
  const command = addCommand(saxs, 'pr [profiles...]', summary, 'saxs pr lysozyme.dat --out results').alias('fit-data');
  shared
    .withReportFlag(shared.withOutputFlags(shared.withProfileFlags(shared.withInputFlag(command))))
    .option('-d, --dmax <Å>', 'the particle’s greatest length, or auto (default: the file’s, or else auto)', (text) =>
      text === 'auto' ? text : numberFlag(1, 1e5)(text),
    )
    .option('-a, --alpha <weight>', 'the weight of smoothness (default: the most probable)', numberFlag(0))
    .option('--nr <count>', 'the points of P(r) (default: 201)', integerFlag(3, 10_000))
    .option('--no-extrapolation', 'end the series at the last q')
    .option('--ignore-errors', 'weight all points alike')
    .option('--rna', 'take the mass by the laws for RNA')
    .option(
      '--concentration <mg/mL>',
      'take the mass from I(0) too; the intensity must be in 1/cm',
      numberFlag(1e-6, 1e4),
    )
    .option('--specific-volume <mL/g>', 'for that (default: 0.7425, and 0.54 for RNA)', numberFlag(0.1, 0.9))
    .option('--write-shannon', 'write the Shannon intensities too');
  withNeedlessFlags(command, '--max-dmax <Å>', '--max-alpha <weight>');
  shared
    .withIdleFlags(withGridFlags(command), '--no-gui', '--no-log')
    .action((paths: string[], flags: Flags) => run(host, inputPaths(paths, flags), flags));
}
