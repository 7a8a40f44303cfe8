import { Command, CommanderError } from 'commander';
import { description, version } from '../../package.json';
import { InputError, messageOf } from '../errors';
import type { Host } from '../runs/host';
import { joinListOptions } from './search/list-options';

const EXIT = { done: 0, failure: 1, badInput: 2, interrupted: 130 };

type AddCommands = (program: Command, host: Host) => void;

/** In the order of the help. A command that has a group to itself loads no other, and so starts sooner. */
const GROUPS: { onlyCommand?: string; load(): Promise<AddCommands> }[] = [
  { load: async () => (await import('./search/index')).addSearchCommands },
  { load: async () => (await import('./particles/index')).addParticleCommands },
  { load: async () => (await import('./info/index')).addInfoCommand },
  { load: async () => (await import('./simulation/index')).addSimulationCommands },
  { onlyCommand: 'saxs', load: async () => (await import('./saxs/index')).addSaxsCommands },
  { onlyCommand: 'sec', load: async () => (await import('./sec/index')).addSecCommand },
  { load: async () => (await import('./serve')).addServeCommand },
  { load: async () => (await import('./backends/index')).addBackendCommands },
];

async function buildProgram(host: Host, firstWord = ''): Promise<Command> {
  const program = new Command('ewald')
    .description(`${description}.`)
    .usage('FILE.par | COMMAND [options]')
    .version(version)
    .exitOverride()
    .enablePositionalOptions()
    .configureOutput({ writeOut: host.writeOut, writeErr: host.writeError })
    .addHelpText('after', '\nExample:\n  ewald sample_search.par');
  const own = GROUPS.find(({ onlyCommand }) => onlyCommand === firstWord);
  for (const add of await Promise.all((own ? [own] : GROUPS).map(({ load }) => load()))) add(program, host);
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
