/** Keeps one job from writing over another's results, or over the user's own files. */
import { join } from 'pathe';
import { InputError } from '../errors';
import { FILE_KEYS } from '../formats/parameters/index';
import { decodeText } from '../formats/text';
import type { OutputFile } from '../report/output-file';
import { RESULT_FILE, type SearchSummary } from '../report/summary';
import { prepareOutputFolder, readInput, writeAtomically, writeOutputs } from './files';
import type { Host } from './host';
import { readSummary } from './identity';
import { outputFolderOf, type Request } from './request';

/** By these the results of SMAP and of Ewald's other commands are known. */
const TELLTALE_FILES = [
  RESULT_FILE,
  'list_final.txt',
  'particles.par',
  'particles.mrc',
  'search_vals.mrc',
  'report.html',
];

/** Throws if the folder holds results that are not this job's. An unfinished job leaves files, but no result.json. */
export async function refuseOtherResults(
  host: Host,
  folder: string,
  fingerprint: string,
  hasStarted: boolean,
): Promise<void> {
  if ((await readSummary(host, folder))?.job?.fingerprint === fingerprint) return;
  for (const name of hasStarted ? [RESULT_FILE] : TELLTALE_FILES) {
    if (await host.files.status(join(folder, name))) {
      const cause = `it holds ${name} from a run with other inputs or settings. Choose another outputDir, or pass --overwrite.`;
      throw new InputError(cause, { file: folder });
    }
  }
}

/**
 * Puts a job's results in the place of any earlier ones. result.json goes first and comes back last, so that it stands
 * only beside a whole set.
 */
export async function replaceResults(
  host: Host,
  request: Request,
  outputs: OutputFile[],
  summaryOf: (files: string[]) => SearchSummary,
): Promise<SearchSummary> {
  const folder = outputFolderOf(request.parameters);
  const inputs = new Set([request.path, ...FILE_KEYS.map((name) => request.parameters[name])]);
  const isOurs = (name: string): boolean => !inputs.has(join(folder, name));
  await prepareOutputFolder(host, folder, [], true);
  const earlier = (await readSummary(host, folder))?.job?.files ?? [];
  for (const name of [RESULT_FILE, ...earlier.filter(isOurs)]) await host.files.remove(join(folder, name));

  const files = [...(await parameterCopy(host, folder, request)), ...outputs].filter(({ name }) => isOurs(name));
  const names = files.map(({ name }) => name);
  for (const leftover of await host.files.list(folder)) {
    const isStale =
      leftover.endsWith('.partial') && [RESULT_FILE, ...names].some((name) => leftover.startsWith(`.${name}.`));
    if (isStale) await host.files.remove(join(folder, leftover));
  }
  for (const file of files) {
    host.interrupted.throwIfAborted();
    await writeOutputs(host, folder, [file]);
  }
  const summary = summaryOf(names);
  await writeAtomically(host, join(folder, RESULT_FILE), `${JSON.stringify(summary, null, 2)}\n`);
  return summary;
}

/** A file of that name that is still there may be the user's own, and stays. */
async function parameterCopy(
  host: Host,
  folder: string,
  { parameterFile: { name, text } }: Request,
): Promise<OutputFile[]> {
  const path = join(folder, name);
  const other = [{ name: name.replace(/\.par$/i, '.used.par'), content: text }];
  if (name.toLowerCase() === 'particles.par') return other;
  if (!(await host.files.status(path))) return [{ name, content: text }];
  const present = await readInput(host, path)
    .then(decodeText)
    .catch(() => undefined);
  return present === text ? [] : other;
}

/** Potentials that are there already may be written again only if their log tells of the same model and settings. */
export async function refuseOtherPotentials(host: Host, folder: string, potentials: OutputFile[]): Promise<void> {
  const log = potentials.find(({ name }) => name.endsWith('.log'));
  if (!log) return;
  const present = await readInput(host, join(folder, log.name)).catch(() => undefined);
  if (new TextDecoder().decode(present) === log.content) return;
  await prepareOutputFolder(
    host,
    folder,
    potentials.map(({ name }) => name),
    false,
  );
}
