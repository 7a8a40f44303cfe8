import { InvalidArgumentError, Option, type Command } from 'commander';
import { BACKENDS } from '../compute/runtime';
import { messageOf } from '../errors';

const MAX_THREADS = 1024;

/** A parser for a flag's value that accepts finite numbers from `low` to `high`. */
export function numberFlag(low = -Infinity, high = Infinity): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (!Number.isFinite(value)) throw new InvalidArgumentError('It must be a number.');
    if (value < low) throw new InvalidArgumentError(`It must be at least ${low}.`);
    if (value > high) throw new InvalidArgumentError(`It must be at most ${high}.`);
    return value;
  };
}

export function integerFlag(low = -Infinity, high = Infinity): (text: string) => number {
  return (text) => {
    const value = numberFlag(low, high)(text);
    if (!Number.isInteger(value)) throw new InvalidArgumentError('It must be a whole number.');
    return value;
  };
}

/** A parser for a flag's value, from one that throws our own errors. */
export function parsedBy<Value>(parse: (text: string) => Value): (text: string) => Value {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  };
}

/** Adds a subcommand with `--json`, and an example (without the leading "ewald") in its help. */
export function addCommand(parent: Command, usage: string, summary: string, example: string): Command {
  return parent
    .command(usage)
    .description(summary)
    .option('--json', 'print the result as one JSON object')
    .addHelpText('after', `\nExample:\n  ewald ${example}`);
}

/** Adds `--threads`, and `--backend` for work that can run on a GPU. */
export function withRunFlags(command: Command, { gpu = false } = {}): Command {
  command.option(
    '--threads <count>',
    'CPU threads (default: all cores that the memory has room for)',
    integerFlag(1, MAX_THREADS),
  );
  const backend = new Option(
    '--backend <kind>',
    'where to compute; auto takes a hardware GPU, otherwise the CPU; gpu-strict never takes the CPU',
  );
  return gpu ? command.addOption(backend.choices(BACKENDS).default('auto')) : command;
}
