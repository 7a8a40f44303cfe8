import { version } from '../../package.json';
import { InputError } from '../errors';
import { writeParameters } from '../formats/parameters/index';
import { checkImageHeader, loadJob, potentialsOfJob, type Model } from '../job/index';
import { prepareSearch, withFittingThreads } from '../matching/plan/prepare';
import type { SearchSummary } from '../report/summary';
import { prepareOutputFolder, readInput, readStart } from './files';
import type { Host } from './host';
import type { Reporter } from './reporter';
import { FolderLock } from './checkpoint/lock';
import { misfit, otherCount, refusal } from './checkpoint/misfit';
import {
  GLOBAL_NOISE_VERSION,
  isComplete,
  readShards,
  readState,
  shardFolder,
  unitsOfShard,
  versionOf,
} from './checkpoint/state';
import type { Shard, ShardState, StoredShard } from './checkpoint/state';
import { CheckpointWriter } from './checkpoint/writer';
import { tellPlan } from './plan-notice';
import { finish, type OpenSearch } from './finish';
import { refuseOtherPotentials, refuseOtherResults } from './folder';
import { digestOfFile, fingerprintOf, finishedResult, stampOf } from './identity';
import { outputFolderOf, type Request } from './request';

export interface RunChoices {
  /** The whole search by default. */
  shard?: Shard;
  /** Lets the run replace another job's results and checkpoint. */
  overwrite?: boolean;
  checkpointSeconds?: number;
  /** The job's model, if it is open already. */
  model?: Model;
}

/** Reads and checks all of a job's input. `begun` are the shards that it may have to carry on from. */
export async function openSearch(
  host: Host,
  reporter: Reporter,
  request: Request,
  model?: Model,
  begun: StoredShard[] = [],
): Promise<OpenSearch> {
  const startMs = performance.now();
  const { parameters } = request;
  const { imageFile } = parameters;
  if (imageFile !== undefined) checkImageHeader(await readStart(host, imageFile), imageFile);
  const options = { ...reporter.runOptions, boards: parameters.nCores };
  const identity = {
    stamp: await stampOf(host, parameters),
    fingerprint: await fingerprintOf(host, parameters),
    imageDigest: imageFile && (await digestOfFile(host, imageFile)),
  };
  const job = await loadJob(parameters, (path) => readInput(host, path), options, model);
  const checkpointVersion = versionOf(identity.fingerprint, begun);
  if (checkpointVersion === GLOBAL_NOISE_VERSION) {
    job.settings.imagePreparation = 'global';
    reporter.info('An earlier release began this search, so it goes on with one noise level for the whole image.');
  }
  const prepared = prepareSearch(job.inputs, job.settings, options);
  return {
    request,
    job,
    prepared,
    options: withFittingThreads(prepared, options),
    checkpointVersion,
    ...identity,
    openSeconds: (performance.now() - startMs) / 1000,
  };
}

/** Runs a search, or one shard of it, from wherever it last stopped. A shard of several gives no result. */
export async function runSearch(
  host: Host,
  reporter: Reporter,
  request: Request,
  choices: RunChoices,
): Promise<SearchSummary | undefined> {
  const { shard = { index: 1, count: 1 }, overwrite = false } = choices;
  const folder = outputFolderOf(request.parameters);
  const wasFinished = await finishedResult(host, request.parameters);
  // A fault in the folder is reported below, after those of the input.
  const begun = await readShards(host, folder).catch(() => []);
  const search = await openSearch(host, reporter, request, choices.model, begun);
  const fresh = freshState(search, shard);
  await prepareOutputFolder(host, folder, [], true);

  const stored = await readShards(host, folder);
  const foreign = stored.filter(({ count, state }) => count !== shard.count || misfit(state, fresh));
  if (!overwrite) {
    await refuseOtherResults(host, folder, search.fingerprint, stored.length > 0);
    await refuseOtherPotentials(host, folder, potentialsOfJob(search.job, search.prepared.plan));
    if (foreign.length > 0) throw refusal(folder, misfit(foreign[0].state, fresh) ?? otherCount(foreign[0].count));
  }
  // A foreign shard of the same count is replaced by its own run, which may be starting at this moment.
  for (const other of foreign.filter(({ count }) => count !== shard.count)) {
    await FolderLock.during(host, other.folder, reporter.info, () => host.files.remove(other.folder));
  }

  const own = shardFolder(folder, shard);
  return FolderLock.during(host, own, reporter.info, async (lock) => {
    const finishedMeanwhile = !wasFinished && (await finishedResult(host, request.parameters));
    if (finishedMeanwhile) return finishedMeanwhile;
    const earlier = await readState(host, own);
    const fault = earlier && misfit(earlier, fresh);
    if (fault && !overwrite) throw refusal(folder, fault);
    const writer = await CheckpointWriter.open(host, own, lock, fresh, fault ? undefined : earlier);
    tellPlan(reporter, search);
    await carryOn(reporter, search, writer, choices);
    return shard.count > 1
      ? undefined
      : finish(host, reporter, search, [{ ...shard, folder: own, state: writer.state }], choices.checkpointSeconds);
  });
}

async function carryOn(
  reporter: Reporter,
  search: OpenSearch,
  writer: CheckpointWriter,
  choices: RunChoices,
): Promise<void> {
  const { firstUnit, nextUnit, endUnit } = writer.state;
  if (nextUnit > firstUnit) {
    reporter.info(
      `Carrying on from the checkpoint, at ${Math.floor((100 * (nextUnit - firstUnit)) / (endUnit - firstUnit))}%.`,
    );
  }
  if (isComplete(writer.state)) return;
  try {
    const range = { firstUnit: nextUnit, endUnit, commitSeconds: choices.checkpointSeconds };
    await writer.describe(await search.prepared.scan(writer, range, search.options));
  } catch (error) {
    if (!(error instanceof InputError))
      reporter.info('The checkpoint is kept, and the same command carries on from it.');
    throw error;
  }
}

function freshState({ request, prepared, fingerprint, checkpointVersion }: OpenSearch, shard: Shard): ShardState {
  const units = unitsOfShard(shard, prepared.unitCount);
  return {
    version: checkpointVersion,
    fingerprint,
    program: version,
    parameters: writeParameters(request.parameters),
    parameterFile: request.parameterFile,
    screen: prepared.screen,
    unitCount: prepared.unitCount,
    ...units,
    nextUnit: units.firstUnit,
    journals: [],
    sums: [],
    scan: { backend: 'cpu', threads: 0, seconds: 0 },
  };
}
