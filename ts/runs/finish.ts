import { join } from 'pathe';
import type { RunOptions } from '../compute/runtime';
import { withDefaults, writeParameters } from '../formats/parameters/index';
import { adviceOn, searchOutputs, type Job } from '../job/index';
import { finishSearch } from '../matching/finish';
import type { PreparedSearch } from '../matching/plan/prepare';
import { describeFit } from '../report/plan';
import { summarise, type SearchSummary } from '../report/summary';
import type { Host } from './host';
import type { Reporter } from './reporter';
import { CheckpointReader } from './checkpoint/reader';
import { stageStore } from './checkpoint/stages';
import { scratchFolder, STATE_FILE, type ShardState, type StoredShard } from './checkpoint/state';
import { replaceResults } from './folder';
import { outputFolderOf, type Request } from './request';

/** A search whose input has been read and checked. */
export interface OpenSearch {
  request: Request;
  job: Job;
  prepared: PreparedSearch;
  options: RunOptions;
  fingerprint: string;
  stamp: string;
  checkpointVersion: ShardState['version'];
  imageDigest?: string;
  openSeconds: number;
}

/** Picks and refines the particles of a whole scan, writes the results, and drops the checkpoint. */
export async function finish(
  host: Host,
  reporter: Reporter,
  search: OpenSearch,
  shards: StoredShard[],
  checkpointSeconds?: number,
): Promise<SearchSummary> {
  const startMs = performance.now();
  const { request, job, fingerprint, stamp, imageDigest } = search;
  const scans = shards.map(({ state }) => state.scan);
  const busiest = scans.reduce((most, scan) => (scan.threads > most.threads ? scan : most));
  const scan = { ...busiest, seconds: scans.reduce((total, { seconds }) => total + seconds, 0) };
  const store = stageStore(host, outputFolderOf(request.parameters), shards, checkpointSeconds);
  const result = await finishSearch(search.prepared, new CheckpointReader(host, shards), scan, {
    ...search.options,
    store,
  });
  if (result.fit) reporter.info(describeFit(result.fit));
  for (const notice of adviceOn(job, result)) reporter.notice(notice);

  const seconds = (): number => search.openSeconds + scan.seconds + (performance.now() - startMs) / 1000;
  const outputs = searchOutputs(job, result, { notices: reporter.notices, seconds, workingFolder: host.workingFolder });
  const parameters = writeParameters(request.parameters);
  const summary = await replaceResults(host, request, outputs, (files) => ({
    ...summarise(result, seconds()),
    job: { fingerprint, stamp, imageDigest, parameters, files },
  }));

  const { keep_scratch_flag, debugFlag } = withDefaults(request.parameters);
  if (!keep_scratch_flag && !debugFlag) await dropCheckpoint(host, outputFolderOf(request.parameters), shards);
  return summary;
}

/** The states go first, so that a kill on the way leaves none that names a file which is gone. */
async function dropCheckpoint(host: Host, folder: string, shards: StoredShard[]): Promise<void> {
  const scratch = scratchFolder(folder);
  for (const shard of shards)
    if (shard.folder.startsWith(`${scratch}/`)) await host.files.remove(join(shard.folder, STATE_FILE));
  // A network disk refuses to remove the folder while the lock in it is open. What stays then is empty.
  await host.files.remove(scratch).catch(() => undefined);
}
