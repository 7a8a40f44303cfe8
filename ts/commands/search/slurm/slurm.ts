/** Slurm's commands, as its manual pages give them. None is run through a shell. */
import { InputError } from '../../../errors';
import type { Host } from '../../../runs/host';

const DEFAULT_ARRAY_SIZE = 1001;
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

/** The most tasks that one array may have. */
export async function largestArray(host: Host): Promise<number> {
  const configuration = await ask(host, 'scontrol', ['show', 'config']);
  const limits = [/^MaxArraySize\s*=\s*(\d+)/m, /max_array_tasks=(\d+)/].map(
    (pattern) => pattern.exec(configuration)?.[1],
  );
  const size = Math.min(Number(limits[0] ?? DEFAULT_ARRAY_SIZE), Number(limits[1] ?? Infinity));
  if (size === 0)
    throw new InputError('This cluster has job arrays turned off (MaxArraySize is 0). Use "ewald batch --shard".');
  return size;
}

/** A script that becomes Ewald, so that Slurm's SIGTERM reaches it, on as many threads as the job was given. */
export function jobScript(host: Host, args: string[], threads?: number): string {
  const words = [...host.selfCommand, ...args].map((word) => `'${word.replaceAll("'", "'\\''")}'`);
  return `#!/bin/sh\nexec ${words.join(' ')} --threads "${threads ?? '${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}'}"\n`;
}
