/** `ewald submit`: finds which tasks of a search or a batch are still to do, and sends those to Slurm. */
import { join } from 'pathe';
import { InputError, messageOf } from '../../../errors';
import { parseParameters, withDefaults, writeParameters } from '../../../formats/parameters/index';
import { prepareOutputFolder } from '../../../runs/files';
import type { Host } from '../../../runs/host';
import { Terminal } from '../../terminal';
import { openBatch, type BatchInputFlags } from '../batch-input';
import { parametersOfEntry, savePlan, type Plan } from '../../../runs/batch/plan';
import { FolderLock } from '../../../runs/checkpoint/lock';
import { outputFolderOf, requestOf, type Request } from '../../../runs/request';
import { readRequest } from '../request';
import { openSearch } from '../../../runs/run';
import { survey } from '../../../runs/survey';
import { sendMerge, sendTasks, type JobFlags } from './jobs';
import { queuedJobs, type QueuedJob } from './slurm';
import { readTasks, recordedJobs, type Task } from './task';

export type SubmitFlags = BatchInputFlags & JobFlags & { shards: number; dryRun?: boolean };

const MAX_TASKS = 100_000;

/** Sends Slurm the tasks that are neither done nor in its queue, and a merge that waits for them all. */
export async function submit(host: Host, file: string | undefined, flags: SubmitFlags): Promise<void> {
  const terminal = new Terminal(host, flags);
  const { folder, requests, plan } = await gather(host, terminal, file, flags);
  if (requests.length * flags.shards > MAX_TASKS) {
    throw new InputError(`The work passes the limit of ${MAX_TASKS.toLocaleString('en')} tasks. Take fewer --shards.`);
  }
  if (Number(flags.gpus?.split(':').at(-1)) > 1) {
    terminal.warn('A task can use only one of several identical GPUs. Take --gpus 1, and more --shards.');
  }
  const logs = join(folder, 'slurm');
  const findWork = async (): Promise<{ queue: QueuedJob[]; tasks: Task[]; queued: number; unfinished: number }> => {
    // The queue is read first: a task that ends in between then counts as queued, not as missing.
    const queue = await queuedJobs(host, (await host.files.status(logs)) ? await recordedJobs(host, logs) : []);
    const queued = await queuedTasks(host, logs, queue);
    const tasks: Task[] = [];
    let unfinished = 0;
    for (const request of requests) {
      const missing = await survey(host, request.parameters, flags.shards, flags.overwrite);
      if (missing) unfinished++;
      const task = { ...request, parameters: writeParameters(request.parameters) };
      const ofRequest = (missing ?? []).map((index) => ({ ...task, shard: { index, count: flags.shards } }));
      for (const one of notQueued(ofRequest, queued.get(outputFolderOf(request.parameters)) ?? [])) tasks.push(one);
    }
    return { queue, tasks, queued: queue.filter(({ index }) => index >= 0).length, unfinished };
  };
  if (flags.dryRun) {
    const { tasks, queued } = await findWork();
    return terminal.result(
      { missing: tasks.length, queued },
      `${tasks.length} task(s) would be sent; ${queued} are in the queue.`,
    );
  }

  await prepareOutputFolder(host, folder, [], true);
  await FolderLock.during(host, logs, terminal.info, async () => {
    const { queue, tasks, queued, unfinished } = await findWork();
    if (plan) await savePlan(host, folder, plan, flags.overwrite);
    const earlierArrays = [...new Set(queue.filter(({ index }) => index >= 0).map(({ id }) => id))];
    const { arrays, count: sent, hindrance } = await sendTasks(host, logs, tasks, earlierArrays, flags);
    const report = (merge?: string): void => {
      const lines = [
        sent > 0 ? `Sent ${sent} task(s) as job ${arrays.join(', ')}.` : 'No task is missing.',
        ...(queued > 0 ? [`${queued} task(s) are in the queue already.`] : []),
        ...(merge ? [`Job ${merge} merges the results into ${folder}. The logs are in ${logs}.`] : []),
      ];
      const unsent = tasks.length - sent;
      terminal.result({ sent, unsent, queued, arrays, merge: merge ?? null, outputDir: folder }, lines.join('\n'));
    };
    const stopShort = (what: string, cause: string): never => {
      report();
      throw new Error(
        `${what} could not be sent. ${cause} The ${sent} task(s) that were sent will run. ` +
          'Give the same command again later: it sends only what is missing.',
      );
    };
    if (hindrance) stopShort(`${tasks.length - sent} of ${tasks.length} task(s), and the merge,`, hindrance);

    const hasMerge = tasks.length === 0 && queue.some(({ name }) => name.startsWith('ewald-merge'));
    const isCombined = unfinished === 0 && !plan;
    const awaited = [...new Set(queue.map(({ id }) => id)), ...arrays];
    if (hasMerge || isCombined) return report();
    await sendMerge(host, logs, folder, awaited, flags).then(report, (error: unknown) => {
      if (sent === 0) throw error;
      stopShort('The merge', messageOf(error).replace(/\.?$/, '.'));
    });
  });
}

/** The searches of a batch, or the one search. Their input is checked here, not hours later on a node. */
async function gather(
  host: Host,
  terminal: Terminal,
  file: string | undefined,
  flags: SubmitFlags,
): Promise<{ folder: string; requests: Request[]; plan?: Plan }> {
  if (flags.micrographs) {
    const { folder, plan } = await openBatch(host, terminal, file, flags);
    for (const { micrograph, problem } of plan.searches)
      if (problem) terminal.warn(`${micrograph} is left out: ${problem}`);
    const usable = plan.searches.filter(({ problem }) => !problem);
    if (usable.length === 0) throw new InputError('No micrograph can be searched.');
    return { folder, plan, requests: usable.map((entry) => requestOf(parametersOfEntry(folder, entry))) };
  }
  if (flags.models) throw new InputError('--models needs --micrographs. For one search, give modelFile.');
  const request = await readRequest(host, terminal, file, flags);
  if (withDefaults(request.parameters).function !== 'search_global')
    throw new InputError('Only function search_global is submitted.');
  const folder = outputFolderOf(request.parameters);
  await openSearch(host, terminal, request);
  return { folder, requests: [request] };
}

/** By their output folders. */
async function queuedTasks(host: Host, logs: string, queue: QueuedJob[]): Promise<Map<string, Task[]>> {
  const files = new Map<string, Task[]>();
  const queued = new Map<string, Task[]>();
  for (const { name, index } of queue) {
    if (!files.has(name)) files.set(name, await readTasks(host, join(logs, `${name}.json`)));
    const task = files.get(name)?.[index];
    if (!task) continue;
    const folder = outputFolderOf(parseParameters(task.parameters, name).parameters);
    if (!queued.has(folder)) queued.set(folder, []);
    queued.get(folder)?.push(task);
  }
  return queued;
}

/** Both lists are of one output folder. */
function notQueued(tasks: Task[], queued: Task[]): Task[] {
  const [first] = tasks;
  if (
    first &&
    queued.some(({ parameters, shard }) => parameters !== first.parameters || shard.count !== first.shard.count)
  ) {
    throw new InputError(
      'Tasks with other settings are in the queue for this outputDir. Cancel them, or choose another.',
    );
  }
  const indices = new Set(queued.map(({ shard }) => shard.index));
  return tasks.filter(({ shard }) => !indices.has(shard.index));
}
