import type { Command } from 'commander';
import { guinierFacts, guinierJson, showFacts } from '../../report/saxs/summary';
import { guinierWarnings } from '../../saxs/analysis';
import { guinier } from '../../saxs/guinier';
import { addCommand, numberFlag } from '../flags';
import type { Host } from '../../runs/host';
import { Terminal } from '../terminal';
import {
  inputPath,
  loadProfile,
  warningsOf,
  withInputFlag,
  withProfileFlags,
  type FileFlags,
  type ProfileFlags,
} from './shared';

export function addGuinierCommand(saxs: Command, host: Host): void {
  const command = addCommand(
    saxs,
    'guinier [profile]',
    'Rg and I(0) from the Guinier law',
    'saxs guinier lysozyme.dat',
  );
  withProfileFlags(withInputFlag(command))
    .option('--max-qrg <value>', 'where the automatic range ends', numberFlag(0.3, 3), 1.3)
    .action(async (argument: string | undefined, flags: FileFlags & ProfileFlags & { maxQrg: number }) => {
      const terminal = new Terminal(host, flags);
      const { profile } = await loadProfile(host, inputPath(argument, flags), { units: flags.units }, terminal);
      const fit = guinier(profile, { maxQRg: flags.maxQrg, first: flags.n1, last: flags.n2 && flags.n2 - 1 });
      guinierWarnings(fit).forEach(terminal.warn);
      terminal.result({ ...guinierJson(fit), warnings: warningsOf(terminal) }, showFacts(guinierFacts(fit)));
    });
}
