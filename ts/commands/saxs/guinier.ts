/** `ewald saxs guinier`: Rg and I(0) of one profile, or a table of many. */
import type { Command } from 'commander';
import { guinierFacts, guinierJson, showFacts } from '../../report/saxs/summary';
import { guinierWarnings, surveyProfile } from '../../saxs/analysis';
import { guinier } from '../../saxs/guinier';
import { addCommand, numberFlag } from '../flags';
import type { Host } from '../../runs/host';
import { Terminal } from '../terminal';
import { findEach, finishTable, inputPaths, tableCsv, type Finding } from './many';
import * as shared from './shared';

interface Flags extends shared.FileFlags, shared.ProfileFlags {
  maxQrg: number;
}

async function find(host: Host, path: string, flags: Flags, terminal: Terminal): Promise<Finding & { text: string }> {
  const { file, profile } = await shared.loadProfile(host, path, { units: flags.units }, terminal);
  const fit = guinier(profile, { maxQRg: flags.maxQrg, first: flags.n1, last: flags.n2 && flags.n2 - 1 });
  const { faults } = surveyProfile(profile);
  [...faults.map(({ text }) => text), ...guinierWarnings(fit, file.qUnit)].forEach(terminal.warn);
  const { rgAngstrom: rg, rgErrorAngstrom: rgError, i0, i0Error, qRgRange, quality } = fit;
  return {
    json: { ...guinierJson(fit), faults: faults.map(({ kind }) => kind) },
    text: showFacts(guinierFacts(fit)),
    cells: { rg, rgError, i0, i0Error, firstQRg: qRgRange[0], lastQRg: qRgRange[1], quality },
    qUnit: file.qUnit,
    files: [],
  };
}

async function run(host: Host, paths: string[], flags: Flags): Promise<void> {
  const terminal = new Terminal(host, flags);
  const writes = flags.out !== undefined || flags.output !== undefined;
  if (paths.length === 1 && !writes) {
    const { json, text, qUnit } = await find(host, paths[0], flags, terminal);
    return shared.finish(terminal, json, text, [], qUnit);
  }
  const output = writes ? await shared.openOutput(host, flags, 'guinier', ['.csv'], paths) : undefined;
  const rows = await findEach(host, paths, (path, own) => find(host, path, flags, own));
  finishTable(terminal, rows, (await output?.write([{ name: '.csv', content: tableCsv(rows) }])) ?? []);
}

export function addGuinierCommand(saxs: Command, host: Host): void {
  const summary = 'Rg and I(0) from the Guinier law, of one profile or many';
  const command = addCommand(saxs, 'guinier [profiles...]', summary, 'saxs guinier lysozyme.dat');
  shared
    .withProfileFlags(shared.withInputFlag(command))
    .option('--max-qrg <value>', 'where the automatic range ends', numberFlag(0.3, 3), 1.3)
    .option('--out <folder>', 'write the table there, as guinier.csv')
    .option('-o, --output <name>', 'write the table as NAME.csv')
    .option('--overwrite', 'replace an earlier table')
    .action((paths: string[], flags: Flags) => run(host, inputPaths(paths, flags), flags));
}
