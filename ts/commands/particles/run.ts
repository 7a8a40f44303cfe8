/** The course that a refinement and a local search share, over one micrograph or many. */
import { join } from 'pathe';
import { InputError } from '../../errors';
import type { SearchParameters } from '../../formats/parameters/index';
import { checkCistemImage } from '../../report/exports/cistem';
import { RESULT_FILE } from '../../report/summary';
import { prepareOutputFolder } from '../../runs/files';
import type { Host } from '../../runs/host';
import { outputFolderOf } from '../../runs/request';
import type { Terminal } from '../terminal';
import { modelOpener, openListJob, type ListJob } from './job';
import { openLists, type ParticleList } from './list';
import { SCORES_FILE, writeListResults, type Outcome } from './output';
import { inOwnFolders, runParts } from './parts';

const OWN_FILES = [RESULT_FILE, SCORES_FILE, 'particles.csv', 'particles_relion.star', 'particles_cistem.star'];
/** By these a search's folder and a batch's are known. */
const SEARCH_FILES = ['list_final.txt', 'batch.json'];

/** Checked lists, whose folders are ready. */
export interface ListRun {
  lists: ParticleList[];
  /** Reads one list's micrograph, which is not kept. */
  open(list: ParticleList): Promise<ListJob>;
  /** Does `work` on each list, writes the results and prints them. `work` gives back the job if it changed that. */
  finish(work: (job: ListJob) => Promise<Outcome & { job?: ListJob }>): Promise<void>;
}

async function checkList(host: Host, { file, parameters }: ParticleList): Promise<void> {
  const { imageFile, patchFile, exports = [] } = parameters;
  if (imageFile === undefined) {
    if (patchFile === undefined || exports.length === 0) return;
    const cause = "Exports need positions in the micrograph, which a stack's list lacks.";
    throw new InputError(`${cause} Give the search's result.json.`);
  }
  if (!(await host.files.status(imageFile))) {
    throw new InputError(`there is no such file, though ${file} has particles in it.`, { file: imageFile });
  }
  if (exports.includes('cistem')) checkCistemImage(imageFile, patchFile !== undefined);
}

/** Makes a folder for a result.json, which may replace only its like, and only if asked to. */
export async function prepareFolder(host: Host, folder: string, overwrite: boolean): Promise<void> {
  for (const name of SEARCH_FILES) {
    if (await host.files.status(join(folder, name))) {
      const cause = "it holds a search's results, which this run would leave at odds with result.json.";
      throw new InputError(`${cause} Choose another outputDir.`, { file: folder });
    }
  }
  await prepareOutputFolder(host, folder, OWN_FILES, overwrite);
}

export async function openListRun(
  host: Host,
  terminal: Terminal,
  given: SearchParameters,
  overwrite = false,
): Promise<ListRun> {
  const folder = outputFolderOf(given);
  const lists = await openLists(host, terminal, given);
  for (const list of lists) await checkList(host, list);
  const [first] = lists;
  if (first.particles.length === 0) terminal.warn(`${first.file} lists no particles.`);
  const openModel = modelOpener(host);
  await openModel(first.parameters, terminal.runOptions);
  const parts = lists.length > 1 ? inOwnFolders(lists) : [];
  for (const own of [folder, ...parts.map(({ parameters }) => outputFolderOf(parameters))]) {
    await prepareFolder(host, own, overwrite);
  }

  const open = (list: ParticleList): Promise<ListJob> => openListJob(host, terminal, list, openModel);
  return {
    lists,
    open,
    async finish(work) {
      const runOne = async (list: ParticleList): ReturnType<typeof writeListResults> => {
        const opened = await open(list);
        const { job = opened, ...outcome } = await work(opened);
        return writeListResults(host, job, outcome);
      };
      if (parts.length > 0) {
        // Left by a run on one micrograph, it would be taken for this run's.
        for (const name of [RESULT_FILE, SCORES_FILE]) await host.files.remove(join(folder, name));
        return runParts(host, terminal, given, parts, async (part) => (await runOne(part)).summary);
      }
      const { summary, text } = await runOne(first);
      terminal.result(summary, text);
    },
  };
}
