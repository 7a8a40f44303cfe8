/** Opens a command's long help with the few options that most people need. */
import { Help, type Command } from 'commander';

const HEADING = 'Most searches need no more than these:';

/** Each with words for a newcomer, in place of its key's. */
const USUAL_OPTIONS: Record<string, string> = {
  '--out': 'the folder for the results; the run names one if left out',
  '--kv': 'accelerating voltage (kV); default 300',
  '--cs_mm': 'spherical aberration (mm); default 2.7',
  '--pixel': "the pixel (Å); the image's header gives it if left out",
  '--symmetry': "the model's point group: Cn, Dn, T, O or I; default C1",
  '--ctfFile': "another program's fit of the defocus; Ewald fits its own if left out",
  '--effort': 'quick, normal or thorough; more finds weaker particles',
};
const FIRST_FLAGS = [...Object.keys(USUAL_OPTIONS), '--dry-run'];

/** Call it once the command has all its options. */
export function withUsualOptionsFirst(command: Command): Command {
  const usual = FIRST_FLAGS.flatMap((flag) => command.options.filter(({ long }) => long === flag));
  for (const option of usual) {
    option.helpGroup(HEADING);
    option.description = USUAL_OPTIONS[option.long!] ?? option.description;
  }
  const help = new Help();
  return command.configureHelp({
    visibleOptions: (shown) => [...new Set([...usual, ...help.visibleOptions(shown)])],
    // Groups then stand in the order of the visible options, and not in that in which they were added.
    groupItems: (_, visible, groupOf) => help.groupItems(visible, visible, groupOf),
  });
}
