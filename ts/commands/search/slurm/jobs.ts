/** Sends a submission's job arrays and its merge. */
import { messageOf } from '../../../errors';
import type { Host } from '../../../runs/host';
import type { CommonFlags } from '../../terminal';
import { clusterLimits, jobScript, sendJob } from './slurm';
import { recordJob, type Task } from './task';

export interface JobFlags extends CommonFlags {
  partition?: string;
  mergePartition?: string;
  account?: string;
  time?: string;
  mem?: string;
  gpus?: string;
  maxRunning?: number;
  /** Passed to sbatch as they are. */
  sbatch?: string[];
  overwrite?: boolean;
  checkpointSeconds?: number;
}

/** When Slurm holds MaxJobCount jobs it refuses everyone's, so one submission leaves this share of the free places. */
const SHARE_LEFT_FREE = 0.5;

export interface Sent {
  /** The numbers of the arrays. */
  arrays: string[];
  /** How many of the tasks, from the first on. */
  count: number;
  /** Why that is not all of them. */
  hindrance?: string;
}

/**
 * Sends as many tasks as the cluster has room for, in as many arrays as that takes. `earlierArrays` are this folder's
 * that are still in the queue. Throws only if nothing was sent.
 */
export async function sendTasks(
  host: Host,
  logs: string,
  tasks: Task[],
  earlierArrays: string[],
  flags: JobFlags,
): Promise<Sent> {
  const sent: Sent = { arrays: [], count: 0 };
  if (tasks.length === 0) return sent;
  const { arraySize, jobCount, freeJobs } = await clusterLimits(host);
  const room = Math.min(tasks.length, Math.floor((1 - SHARE_LEFT_FREE) * freeJobs));
  const full = `The cluster holds at most ${jobCount} jobs (MaxJobCount), and had ${Math.max(0, freeJobs)} places free for all its users.`;
  if (room < 1) throw new Error(`${full} Nothing was sent. Try again later.`);

  while (sent.count < room) {
    const part = tasks.slice(sent.count, Math.min(room, sent.count + arraySize));
    // Slurm limits only the tasks of one array, so under a limit each array waits for those before it.
    const awaited = flags.maxRunning ? [...earlierArrays, ...sent.arrays] : [];
    try {
      sent.arrays.push(await sendArray(host, logs, part, awaited, flags));
    } catch (error) {
      if (sent.count === 0) throw error;
      return { ...sent, hindrance: messageOf(error).replace(/\.?$/, '.') };
    }
    sent.count += part.length;
  }
  return room < tasks.length ? { ...sent, hindrance: full } : sent;
}

async function sendArray(host: Host, logs: string, tasks: Task[], awaited: string[], flags: JobFlags): Promise<string> {
  const { name, path } = await recordJob(host, logs, 'search', tasks);
  const options = optionsOf({
    array: `0-${tasks.length - 1}${flags.maxRunning ? `%${flags.maxRunning}` : ''}`,
    gres: flags.gpus && `gpu:${flags.gpus}`,
    output: logPattern(logs, 'search-%A_%a.log'),
  });
  const backend = flags.gpus && flags.backend === 'auto' ? 'gpu-strict' : flags.backend;
  const args = [
    'task',
    path,
    ...optionsOf({ backend, 'checkpoint-seconds': flags.checkpointSeconds }),
    ...ownOptions(flags),
  ];
  return sendJob(host, [...options, ...sharedOptions(name, awaited, flags)], jobScript(host, args));
}

/** The merge runs however the tasks end, so that one which fails holds back neither the others' results nor the news. */
export async function sendMerge(
  host: Host,
  logs: string,
  folder: string,
  awaited: string[],
  flags: JobFlags,
): Promise<string> {
  const { name } = await recordJob(host, logs, 'merge', []);
  const options = optionsOf({ output: logPattern(logs, 'merge-%j.log') });
  const shared = sharedOptions(name, awaited, { ...flags, partition: flags.mergePartition ?? flags.partition });
  return sendJob(host, [...options, ...shared], jobScript(host, ['merge', folder, ...ownOptions(flags)]));
}

/** Slurm reads % as a pattern in the whole path of a log. */
function logPattern(logs: string, name: string): string {
  return `${logs.replaceAll('%', '%%')}/${name}`;
}

function sharedOptions(name: string, awaited: string[], flags: JobFlags): string[] {
  const { partition, account, time, mem, threads, sbatch = [] } = flags;
  const wanted = optionsOf({ partition, account, time, mem, 'cpus-per-task': threads, 'open-mode': 'append' });
  // sbatch keeps only the last --dependency, so a user's is joined to ours.
  const theirs = sbatch.flatMap((option) => /^--dependency=(.+)/.exec(option)?.[1] ?? []);
  const dependency = awaited.length > 0 ? [`afterany:${awaited.join(':')}`, ...theirs].join(',') : undefined;
  return [...wanted, ...sbatch, ...optionsOf({ dependency, 'job-name': name, nodes: 1, ntasks: 1 })];
}

function optionsOf(values: Record<string, string | number | undefined>): string[] {
  return Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [`--${name}=${value}`]));
}

/** What both a task and the merge pass on to Ewald. */
function ownOptions({ threads, overwrite }: JobFlags): string[] {
  return [...optionsOf({ threads }), ...(overwrite ? ['--overwrite'] : [])];
}
