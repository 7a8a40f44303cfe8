/** Slurm's commands, as its manual pages give them. None is run through a shell. */
import { InputError } from '../../../errors';
import type { Host } from '../../../runs/host';

const DEFAULT_ARRAY_SIZE = 1001;
const DEFAULT_JOB_COUNT = 10_000;
// prettier-ignore
const ENDED = new Set([
  'BOOT_FAIL', 'CANCELLED', 'COMPLETED', 'DEADLINE', 'FAILED', 'NODE_FAIL', 'OUT_OF_MEMORY', 'PREEMPTED', 'REVOKED', 'TIMEOUT',
]);

export interface QueuedJob {
  name: string;
  /** For a task, that of its array. */
  id: string;
  /** NaN outside an array. */
  index: number;
}

async function ask(host: Host, program: string, args: string[], input?: string): Promise<string> {
  const outcome = await host.runProgram(program, args, input);
  if (!outcome)
    throw new InputError(`Slurm's ${program} is not on the PATH. Submit from a login node, or use "ewald batch".`);
  if (outcome.status === 0) return outcome.stdout;
  const message = `${program} failed: ${outcome.stderr.trim()}`;
  // sbatch has one exit status for options that it refuses and for a controller that it cannot reach.
  throw /invalid|unrecognized|not available/i.test(outcome.stderr) ? new InputError(message) : new Error(message);
}

/** Sends a script, and returns its job's number. */
export async function sendJob(host: Host, options: string[], script: string): Promise<string> {
  const reply = await ask(host, 'sbatch', ['--parsable', ...options], script);
  const id = /^(\d+)(;.*)?$/m.exec(reply)?.[1];
  if (!id) throw new Error(`sbatch gave no job number: ${reply.trim()}`);
  return id;
}

/** The jobs and tasks of these names that wait or run. A job's number may be forgotten or used again; a name is ours. */
export async function queuedJobs(host: Host, names: string[]): Promise<QueuedJob[]> {
  if (names.length === 0) return [];
  const options = [
    '--noheader',
    '--all',
    '--array',
    '--states=all',
    `--name=${names.join(',')}`,
    '--format=%j %F %K %T',
  ];
  const rows = (await ask(host, 'squeue', options)).split('\n').map((line) => line.trim().split(/\s+/));
  return rows
    .filter(([name, , , state]) => names.includes(name) && !ENDED.has(state))
    .map(([name, id, index]) => ({ name, id, index: Number(index) }));
}

export interface ClusterLimits {
  /** The most tasks that one array may have. */
  arraySize: number;
  /** MaxJobCount: the most jobs that Slurm holds at once, each task counted, and those that ended minutes ago too. */
  jobCount: number;
  /** How many of those places are not taken, as far as this user may see. */
  freeJobs: number;
}

export async function clusterLimits(host: Host): Promise<ClusterLimits> {
  const configuration = await ask(host, 'scontrol', ['show', 'config']);
  const setting = (pattern: RegExp, otherwise: number): number => Number(pattern.exec(configuration)?.[1] ?? otherwise);
  const arraySize = Math.min(
    setting(/^MaxArraySize\s*=\s*(\d+)/m, DEFAULT_ARRAY_SIZE),
    setting(/max_array_tasks=(\d+)/, Infinity),
  );
  if (arraySize === 0) {
    throw new InputError('This cluster has job arrays turned off (MaxArraySize is 0). Use "ewald batch --shard".');
  }
  const jobCount = setting(/^MaxJobCount\s*=\s*(\d+)/m, DEFAULT_JOB_COUNT);
  const jobs = await ask(host, 'squeue', ['--noheader', '--all', '--array', '--states=all', '--format=%A']);
  return { arraySize, jobCount, freeJobs: jobCount - jobs.split('\n').filter(Boolean).length };
}

/** Lists the GPUs that the job can open, for the warning of more than it was given. Deno may not look for itself. */
const LIST_GPUS =
  'export EWALD_GPU_DEVICES="$(for f in /dev/nvidia[0-9]* /dev/dri/renderD*; do [ -r "$f" ] && [ -w "$f" ] && echo "$f"; done)"';

/** A script that becomes Ewald, so that Slurm's SIGTERM reaches it. Ewald reads its share of the node from Slurm. */
export function jobScript(host: Host, args: string[]): string {
  const words = [...host.selfCommand, ...args].map((word) => `'${word.replaceAll("'", "'\\''")}'`);
  return `#!/bin/sh\n${LIST_GPUS}\nexec ${words.join(' ')}\n`;
}

/** Whether Slurm gave the running job a GPU. CUDA's variables do not tell, since a job inherits those of its sender. */
export function wasGivenGpu(host: Host): boolean {
  return Boolean(host.environment('SLURM_JOB_GPUS')) || Number(host.environment('SLURM_GPUS_ON_NODE')) > 0;
}
