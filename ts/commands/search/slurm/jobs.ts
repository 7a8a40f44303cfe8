import type { Host } from '../../../runs/host';
import type { CommonFlags } from '../../terminal';
import { jobScript, largestArray, sendJob } from './slurm';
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

/** Sends as many arrays as the cluster's limit makes necessary, and returns their numbers. */
export async function sendTasks(host: Host, logs: string, tasks: Task[], flags: JobFlags): Promise<string[]> {
  if (tasks.length === 0) return [];
  const size = await largestArray(host);
  const ids: string[] = [];
  for (let start = 0; start < tasks.length; start += size) {
    const part = tasks.slice(start, start + size);
    const { name, path } = await recordJob(host, logs, 'search', part);
    const options = optionsOf({
      array: `0-${part.length - 1}${flags.maxRunning ? `%${flags.maxRunning}` : ''}`,
      gres: flags.gpus && `gpu:${flags.gpus}`,
      output: logPattern(logs, 'search-%A_%a.log'),
    });
    // A task that was given a GPU and cannot use it should fail, not run for days on the CPU.
    const backend = flags.gpus && flags.backend === 'auto' ? 'gpu' : flags.backend;
    const args = [
      'task',
      path,
      ...optionsOf({ backend, 'checkpoint-seconds': flags.checkpointSeconds }),
      ...overwriting(flags),
    ];
    ids.push(await sendJob(host, [...options, ...sharedOptions(name, flags)], jobScript(host, args, flags.threads)));
  }
  return ids;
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
  const options = optionsOf({
    dependency: awaited.length > 0 ? `afterany:${awaited.join(':')}` : undefined,
    output: logPattern(logs, 'merge-%j.log'),
  });
  const shared = sharedOptions(name, { ...flags, partition: flags.mergePartition ?? flags.partition });
  return sendJob(
    host,
    [...options, ...shared],
    jobScript(host, ['merge', folder, ...overwriting(flags)], flags.threads),
  );
}

/** Slurm reads % as a pattern in the whole path of a log. */
function logPattern(logs: string, name: string): string {
  return `${logs.replaceAll('%', '%%')}/${name}`;
}

function sharedOptions(name: string, { partition, account, time, mem, threads, sbatch = [] }: JobFlags): string[] {
  const wanted = optionsOf({ partition, account, time, mem, 'cpus-per-task': threads, 'open-mode': 'append' });
  return [...wanted, ...sbatch, ...optionsOf({ 'job-name': name, nodes: 1, ntasks: 1 })];
}

function optionsOf(values: Record<string, string | number | undefined>): string[] {
  return Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [`--${name}=${value}`]));
}

function overwriting({ overwrite }: JobFlags): string[] {
  return overwrite ? ['--overwrite'] : [];
}
