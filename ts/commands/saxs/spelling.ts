/** DENSS writes long flags with one dash and with underscores, as in `-ncs_axis`. They are accepted as they are. */
import type { Command } from 'commander';

const synonyms = new WeakMap<Command, Map<string, string>>();

/** Lets DENSS's words stand for our flags, as in `{ '-os': '--oversampling' }`, and lists them in the help. */
export function alsoSpelt(command: Command, spellings: Record<string, string>): Command {
  const known = synonyms.get(command) ?? new Map<string, string>();
  for (const [word, flag] of Object.entries(spellings)) {
    known.set(longForm(word), flag);
    const option = command.options.find(({ long }) => long === flag.split('=')[0]);
    if (option) option.description += ` [DENSS: ${word}]`;
  }
  synonyms.set(command, known);
  return command;
}

function longForm(word: string): string {
  return word.replace(/^--?/, '--').replaceAll('_', '-').toLowerCase();
}

function respell(command: Command, word: string): string {
  if (/^-[A-Z]$/.test(word)) return synonyms.get(command)?.get(longForm(word)) ?? word;
  const [, name, value = ''] = /^(--?[a-z][\w-]+)(=.*)?$/is.exec(word) ?? [];
  if (!name) return word;
  const flag = synonyms.get(command)?.get(longForm(name));
  if (flag) return flag + value;
  const own = command.options.find(({ long }) => long?.toLowerCase() === longForm(name))?.long;
  // -n32 is a short flag with its value; but an unknown -offset must not pass for -o ffset.
  return !own && /^-[a-z]\d/i.test(word) ? word : (own ?? longForm(name)) + value;
}

/** Makes every subcommand of `parent` accept DENSS's spelling. Call it once they have all been added. */
export function acceptDenssSpelling(parent: Command): void {
  for (const command of parent.commands) {
    const parse = command.parseOptions.bind(command);
    command.parseOptions = (words) => parse(words.map((word) => respell(command, word)));
  }
}
