/** Finds a run's frames, its UV file or its series file among the names in a folder. */
import { greatest, groups, range } from 'd3-array';
import { InputError } from '../../errors';
import { MIN_FRAMES } from '../series';

export interface NumberedName {
  name: string;
  frame: number;
}

/** By preference, since notes and UV records are often named .txt too. */
const FRAME_ENDINGS = [/\.dat(\.gz)?$/i, /\.txt(\.gz)?$/i, /\.(csv|sub|pdh)(\.gz)?$/i];
const DIGITS = /\d+/g;

/** Leaves out hidden files, such as the "._" twins that macOS makes. */
const isVisible = (name: string): boolean => !name.startsWith('.');

export const isFrameName = (name: string): boolean =>
  isVisible(name) && FRAME_ENDINGS.some((ending) => ending.test(name));

export const isSeriesName = (name: string): boolean => isVisible(name) && /\.(hdf5?|h5)(\.gz)?$/i.test(name);

/** The names with the first ending that enough of them have to make a run; otherwise those that end in .dat. */
export function frameNamesAmong(names: readonly string[]): string[] {
  const byEnding = FRAME_ENDINGS.map((ending) => names.filter((name) => isVisible(name) && ending.test(name)));
  return byEnding.find((found) => found.length >= MIN_FRAMES) ?? byEnding[0];
}

export function isUvName(name: string): boolean {
  return isVisible(name) && /\.(txt|csv|tsv)(\.gz)?$/i.test(name) && /UV|(?<![a-z])[Uu]v|[Ss]pectra|SPECTRA/.test(name);
}

/** Up to three names, for a message. */
export function someOf(names: readonly (string | number)[]): string {
  return names.slice(0, 3).join(', ') + (names.length > 3 ? ` and ${names.length - 3} more` : '');
}

/** Splits names that differ only in their digits into runs. The field of digits that varies most counts the frames. */
function runsAmong(names: string[]): NumberedName[][] {
  const files = names.map((name) => ({ name, fields: (name.match(DIGITS) ?? []).map(Number) }));
  const variety = (field: number): number => new Set(files.map(({ fields }) => fields[field])).size;
  const counter = greatest(range(files[0].fields.length).reverse(), variety);
  if (counter === undefined) return [];
  const others = ({ fields }: (typeof files)[0]): string => fields.toSpliced(counter, 1).join();
  const byOthers = groups(files, others).map(([, members]) => members);
  // Where the other digits keep changing too, they are a time stamp and not the number of a run.
  const isStamped = variety(counter) === files.length && byOthers.length > files.length / MIN_FRAMES + 1;
  return (isStamped ? [files] : byOthers).map((run) =>
    run.map(({ name, fields }) => ({ name, frame: fields[counter] })).sort((a, b) => a.frame - b.frame),
  );
}

/** The one numbered run among these names, in the order of its numbers, and the names that are not part of it. */
export function findRun(names: readonly string[]): { run: NumberedName[]; strays: string[] } {
  const sorted = names.toSorted();
  const [run = [], rival = []] = groups(sorted, (name) => name.replace(DIGITS, '#').replace(/\.gz$/i, '').toLowerCase())
    .flatMap(([, members]) => runsAmong(members))
    .sort((a, b) => b.length - a.length);
  if (run.length < MIN_FRAMES) {
    const found =
      names.length === 0
        ? 'No frames were found, named .dat or .txt, nor a series in HDF5'
        : `Only ${run.length} of the files (${someOf(sorted)}) form a run`;
    throw new InputError(`${found}. A run is ${MIN_FRAMES} or more numbered frames, such as run_001.dat, run_002.dat.`);
  }
  if (rival.length >= Math.max(MIN_FRAMES, run.length / 4)) {
    throw new InputError(
      `There are two runs: ${run.length} files like ${run[0].name} and ${rival.length} like ${rival[0].name}. Keep one to a folder, or choose by a pattern of names.`,
    );
  }
  const twin = run.findIndex(({ frame }, index) => frame === run[index - 1]?.frame);
  if (twin >= 0) {
    throw new InputError(`${run[twin - 1].name} and ${run[twin].name} are both frame ${run[twin].frame}. Remove one.`);
  }
  const members = new Set(run.map(({ name }) => name));
  return { run, strays: sorted.filter((name) => !members.has(name)) };
}
