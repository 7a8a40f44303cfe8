import type { Host } from '../../runs/host';
import { absolute } from '../../runs/request';

/** The keys whose value is a list of words. */
const LIST_OPTION = /^--(?:chains|omit_chains|omit_residues)$/;
/** A chain, or a range of residues. A file's name has a dot or a slash, or else exists. */
const LIST_ITEM = /^[^-./\\][^./\\]*$/;

/**
 * Joins the words of `--omit_residues A:1-9 B:1-9` into one value. Options that take any number of values would also
 * take the files that follow them.
 */
export async function joinListOptions(host: Host, args: readonly string[]): Promise<string[]> {
  const exists = (word: string): Promise<unknown> => host.files.status(absolute(host, word)).catch(() => undefined);
  const joined: string[] = [];
  for (const word of args) {
    const continuesList = LIST_OPTION.test(joined.at(-2) ?? '') && LIST_ITEM.test(word) && !(await exists(word));
    joined.push(continuesList ? `${joined.pop()} ${word}` : word);
  }
  return joined;
}
