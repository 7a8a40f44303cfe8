/** Runs the searches of a batch one after another, and merges a batch that ran in shards. */
import { InputError, messageOf } from '../../errors';
import { KEY_ENTRIES, type SearchParameters } from '../../formats/parameters/index';
import { Model } from '../../job/index';
import { formatDuration } from '../../report/text';
import { isDiskFull, readInput } from '../../runs/files';
import type { Host } from '../../runs/host';
import { Terminal, type CommonFlags } from '../terminal';
import { Busy } from '../../runs/checkpoint/lock';
import { missingShards, readShards } from '../../runs/checkpoint/state';
import { costOf, describeCost } from './dry-run';
import { finishedResult } from '../../runs/identity';
import { mergeShards } from '../../runs/merge';
import { outputFolderOf, requestOf } from '../../runs/request';
import { runSearch, type RunChoices } from '../../runs/run';
import { survey } from '../../runs/survey';
import { attempt } from '../../runs/batch/attempt';
import { combine } from '../../runs/batch/combine';
import { openBatch, type BatchInputFlags } from './batch-input';
import { parametersOfEntry, savePlan, type Entry, type Plan } from '../../runs/batch/plan';

export type BatchFlags = CommonFlags & BatchInputFlags & RunChoices & { dryRun?: boolean };

/** Searches each micrograph for each model in turn. With a shard, takes every Nth search, and combines nothing. */
export async function runBatch(host: Host, file: string | undefined, flags: BatchFlags): Promise<void> {
  const terminal = new Terminal(host, flags);
  const { shard = { index: 1, count: 1 }, overwrite, checkpointSeconds } = flags;
  const { folder, plan: wanted, models } = await openBatch(host, terminal, file, flags);
  const own = wanted.searches.filter((_, index) => index % shard.count === shard.index - 1);
  const waiting: Entry[] = [];
  for (const entry of own) {
    if (entry.problem) terminal.warn(`${entry.micrograph} is left out: ${entry.problem}`);
    else if (await survey(host, parametersOfEntry(folder, entry), 1, overwrite)) waiting.push(entry);
  }
  const unusable = own.filter(({ problem }) => problem).length;
  const counts = { waiting: waiting.length, finished: own.length - waiting.length - unusable, unusable };
  const status = `Searches: ${counts.waiting} to run, ${counts.finished} finished already, ${unusable} left out.`;
  if (flags.dryRun) {
    const [first] = waiting;
    if (!first) return terminal.result(counts, status);
    const cost = await costOf(host, terminal, requestOf(parametersOfEntry(folder, first)), models.get(first.model));
    const whole = `If all are like it, the batch takes about ${formatDuration(cost.seconds * waiting.length)}.`;
    return terminal.result(
      { ...counts, first: cost },
      `${status} The first, ${first.folder}:\n${describeCost(cost)}\n${whole}`,
    );
  }
  terminal.info(status);

  const plan = await savePlan(host, folder, wanted, overwrite);
  const errors: unknown[] = [];
  for (const [index, entry] of waiting.entries()) {
    const parameters = parametersOfEntry(folder, entry);
    terminal.info(`[${index + 1}/${waiting.length}] ${entry.folder}`);
    const choices = { overwrite, checkpointSeconds, model: models.get(entry.model) };
    await attempt(host, outputFolderOf(parameters), async () => {
      // Another process may be working through the same batch.
      if (!(await finishedResult(host, parameters)))
        await runSearch(host, new Terminal(host, flags), requestOf(parameters), choices);
    }).catch((error) => {
      if (host.interrupted.aborted || isDiskFull(error)) throw error;
      terminal.warn(`${entry.folder} is left out: ${messageOf(error)}`);
      if (!(error instanceof Busy)) errors.push(error);
    });
    if (waiting[index + 1]?.model !== entry.model) models.delete(entry.model);
  }

  const failed = unusable + errors.length;
  if (shard.count === 1) await combine(host, terminal, folder, plan);
  else
    terminal.result(
      { shard, failed },
      `Shard ${shard.index}/${shard.count} is done. When all are, run "ewald merge" on ${folder}.`,
    );
  if (failed === 0) return;
  const message = `${failed} of ${own.length} searches failed, as told above. The others' results are written.`;
  throw errors.every((error) => error instanceof InputError) ? new InputError(message) : new Error(message);
}

/** Opens a model only when it is not the one before, so that its template and its transform are made once. */
function modelKeeper(host: Host, terminal: Terminal): (parameters: SearchParameters) => Promise<Model> {
  const shaping = KEY_ENTRIES.filter(([, { group }]) => group === 'Template');
  let kept: { keys: string; model: Model } | undefined;
  return async (parameters) => {
    const keys = JSON.stringify(shaping.map(([name]) => parameters[name]));
    if (kept?.keys !== keys)
      kept = { keys, model: await Model.open(parameters, (path) => readInput(host, path), terminal.runOptions) };
    return kept.model;
  };
}

/** Finishes the searches whose shards are all there, and combines those that have finished. */
export async function mergeBatch(
  host: Host,
  folder: string,
  plan: Plan,
  flags: CommonFlags & RunChoices,
): Promise<void> {
  const terminal = new Terminal(host, flags);
  const modelOf = modelKeeper(host, terminal);
  for (const entry of plan.searches) {
    const own = outputFolderOf(parametersOfEntry(folder, entry));
    const shards = await readShards(host, own).catch(() => []);
    if (shards.length === 0 || missingShards(shards, shards[0].count).length > 0) continue;
    await attempt(host, own, () =>
      mergeShards(host, new Terminal(host, flags), own, { overwrite: flags.overwrite, modelOf }),
    ).catch((error) => {
      if (host.interrupted.aborted || isDiskFull(error)) throw error;
      terminal.warn(`${entry.folder} is left out: ${messageOf(error)}`);
    });
  }
  const missing = await combine(host, terminal, folder, plan);
  if (missing.length === 0) return;
  const names = missing.slice(0, 20).join(', ') + (missing.length > 20 ? ', …' : '');
  throw new InputError(`${missing.length} of ${plan.searches.length} searches are missing from the tables: ${names}`);
}
