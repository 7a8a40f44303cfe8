import { Command, CommanderError } from 'commander';
import { description, version } from '../../package.json';
import { InputError, messageOf } from '../errors';
import type { Host } from '../runs/host';
import { joinListOptions } from './search/list-options';

const EXIT = { done: 0, failure: 1, badInput: 2, interrupted: 130 };

/** `saxs` and `sec` are often done in a second, so they do not wait for the code of the others. */
async function commandsFor(firstWord?: string): Promise<(program: Command, host: Host) => void> {
  if (firstWord === 'saxs') return (await import('./saxs/index')).addSaxsCommands;
  if (firstWord === 'sec') return (await import('./sec/index')).addSecCommand;
  return (await import('./all')).addAllCommands;
}

async function buildProgram(host: Host, firstWord?: string): Promise<Command> {
  const program = new Command('ewald')
    .description(`${description}.`)
    .usage('FILE.par | COMMAND [options]')
    .version(version)
    .exitOverride()
    .enablePositionalOptions()
    .configureOutput({ writeOut: host.writeOut, writeErr: host.writeError })
    .addHelpText('after', '\nExample:\n  ewald sample_search.par');
  const addCommands = await commandsFor(firstWord);
  addCommands(program, host);
  return program;
}

/** Runs the command line, and returns its exit status. */
export async function runCommandLine(host: Host, args: string[]): Promise<number> {
  try {
    const program = await buildProgram(host, args[0]);
    // No command has a dot or a slash in its name, so such a first word is a parameter file, as in `ewald FILE.par`.
    const words = /^(?!-).*[./\\]/.test(args[0] ?? '') ? ['run', ...args] : args;
    await program.parseAsync(await joinListOptions(host, words), { from: 'user' });
    // A short calculation ends before it sees the signal. For a server, the signal is the way to end.
    if (!host.interrupted.aborted || args[0] === 'serve') return EXIT.done;
    host.writeError('Interrupted, but the work was done, and its results are kept.\n');
    return EXIT.interrupted;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.badInput;
    const newLine = host.terminalColumns() ? '\r\x1b[K' : '';
    host.writeError(`${newLine}${host.interrupted.aborted ? 'Interrupted.' : `Error: ${messageOf(error)}`}\n`);
    if (host.environment('EWALD_DEBUG') && error instanceof Error) host.writeError(`${error.stack}\n`);
    if (host.interrupted.aborted) return EXIT.interrupted;
    return error instanceof InputError ? EXIT.badInput : EXIT.failure;
  }
}
