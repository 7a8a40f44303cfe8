/** DENSS's flags that ask for something which Ewald does not do. They are taken, so that scripts run, with a warning. */
import { Option, type Command } from 'commander';
import type { Terminal } from '../terminal';

const AT_EVERY_Q = 'the curve is calculated at each measured q, not interpolated between Fourier shells';
const NO_SLIDERS = 'it limits a slider of DENSS’s window';
const ONE_MINIMISER = 'the fit is always by Nelder–Mead';

/** Why each changes nothing. */
const REASONS = {
  '--interp-off': AT_EVERY_Q,
  '--use-sasrec-during-fitting': AT_EVERY_Q,
  '--print-timings': 'the steps are not timed',
  '--min-method <name>': ONE_MINIMISER,
  '--min-options <text>': ONE_MINIMISER,
  '--max-dmax <Å>': NO_SLIDERS,
  '--max-alpha <weight>': NO_SLIDERS,
  '--write-freq <steps>': 'only the last map of a run is written',
  '--thorough-alignment-off': 'every alignment is thorough, and --topn sets how much',
};

export function withNeedlessFlags(command: Command, ...usages: (keyof typeof REASONS)[]): Command {
  for (const usage of usages) command.addOption(new Option(usage).hideHelp());
  return command;
}

export function warnOfNeedlessFlags(flags: object, terminal: Terminal): void {
  for (const [usage, reason] of Object.entries(REASONS)) {
    const option = new Option(usage);
    if (option.attributeName() in flags) terminal.warn(`${option.long} changes nothing: ${reason}.`);
  }
}
