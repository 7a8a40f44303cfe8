import { InputError } from '../errors';
import { FILE_KEYS, parseParameters, writeParameters, type SearchParameters } from '../formats/parameters/index';
import { potentialsOfJob, type Model } from '../job/index';
import type { SearchSummary } from '../report/summary';
import { prepareOutputFolder } from './files';
import type { Host } from './host';
import type { Reporter } from './reporter';
import { checkFilesArePresent } from './checkpoint/data';
import { FolderLock } from './checkpoint/lock';
import { misfit } from './checkpoint/misfit';
import { isComplete, missingShards, readShards, shardFolder, type StoredShard } from './checkpoint/state';
import { finish } from './finish';
import { refuseOtherPotentials, refuseOtherResults } from './folder';
import { readSummary } from './identity';
import { openSearch } from './run';

export interface MergeChoices {
  /** Further output folders, whose shards are read where they lie. */
  others?: string[];
  /** Where the input files now are, and how the results are to be written. */
  overrides?: SearchParameters;
  overwrite?: boolean;
  /** Gives the job's model, where that may be open already. */
  modelOf?(parameters: SearchParameters): Promise<Model>;
}

/** Joins the shards of a search, and finishes it in `folder`. */
export async function mergeShards(
  host: Host,
  reporter: Reporter,
  folder: string,
  choices: MergeChoices,
): Promise<SearchSummary> {
  const found: StoredShard[] = [];
  for (const place of [folder, ...(choices.others ?? [])]) found.push(...(await readShards(host, place)));
  const merged = await readSummary(host, folder);
  if (merged?.job && found.every(({ state }) => state.fingerprint === merged.job?.fingerprint)) {
    reporter.info('This search is merged already.');
    return merged;
  }
  const shards = wholeSet(found, folder);
  for (const shard of shards) await checkFilesArePresent(host, shard.folder, shard.state);

  const parameters = { ...(await locateInputs(host, shards)), ...choices.overrides, outputDir: folder };
  const search = await openSearch(
    host,
    reporter,
    { parameters, parameterFile: shards[0].state.parameterFile },
    await choices.modelOf?.(parameters),
    shards,
  );
  const { fingerprint, prepared, checkpointVersion: version } = search;
  const now = {
    version,
    fingerprint,
    screen: prepared.screen,
    unitCount: prepared.unitCount,
    parameters: writeParameters(parameters),
  };
  const fault = misfit(shards[0].state, now);
  if (fault)
    throw new InputError(`the checkpoint ${fault}. Merge needs the very files and settings that the shards had.`, {
      file: folder,
    });
  await prepareOutputFolder(host, folder, [], true);
  if (!choices.overwrite) {
    await refuseOtherResults(host, folder, fingerprint, (await readShards(host, folder)).length > 0);
    await refuseOtherPotentials(host, folder, potentialsOfJob(search.job, search.prepared.plan));
  }
  return FolderLock.during(host, shardFolder(folder, shards[0]), reporter.info, () =>
    finish(host, reporter, search, shards),
  );
}

/** One complete copy of each shard, in order. */
function wholeSet(found: StoredShard[], folder: string): StoredShard[] {
  if (found.length === 0)
    throw new InputError('it holds no shard. Give the outputDir of "ewald search --shard I/N".', { file: folder });
  const [{ count, state, folder: first }] = found;
  for (const other of found) {
    const fault = other.count === count ? misfit(other.state, state) : 'is of another division into shards';
    if (fault) throw new InputError(`compared with ${first}, it ${fault}. Remove one of them.`, { file: other.folder });
  }
  const missing = missingShards(found, count);
  if (missing.length > 0) {
    const names = missing.slice(0, 50).map((index) => {
      const begun = found.find((shard) => shard.index === index)?.state;
      const percent =
        begun && Math.floor((100 * (begun.nextUnit - begun.firstUnit)) / (begun.endUnit - begun.firstUnit));
      return `${index}/${count}${begun ? ` (${percent}% done)` : ''}`;
    });
    const list = names.join(', ') + (missing.length > names.length ? ` and ${missing.length - names.length} more` : '');
    const cause = missing.length === 1 ? `shard ${list} is missing. Run it` : `shards ${list} are missing. Run them`;
    throw new InputError(`${cause} with --shard, then merge again.`, { file: folder });
  }
  const complete = new Map(found.filter((shard) => isComplete(shard.state)).map((shard) => [shard.index, shard]));
  return [...complete.values()].sort((a, b) => a.index - b.index);
}

/** Shards of other machines may know the files by other paths. Takes those that lead to a file here. */
async function locateInputs(host: Host, shards: StoredShard[]): Promise<SearchParameters> {
  const texts = new Set(shards.map(({ state }) => state.parameters));
  const versions = [...texts].map((text) => parseParameters(text, 'checkpoint').parameters);
  const parameters = { ...versions[0] };
  for (const name of FILE_KEYS) {
    for (const path of versions.map((known) => known[name]).reverse()) {
      if (path && (await host.files.status(path).catch(() => undefined))) parameters[name] = path;
    }
  }
  return parameters;
}
