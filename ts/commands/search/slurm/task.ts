/** Each job that is sent leaves a file of its tasks, which never changes, so later calls cannot disturb it. */
import { join } from 'pathe';
import { z } from 'zod';
import { InputError } from '../../../errors';
import { parseParameters } from '../../../formats/parameters/index';
import { writeAtomically } from '../../../runs/files';
import type { Host } from '../../../runs/host';
import { Terminal, type CommonFlags } from '../../terminal';
import { attempt } from '../../../runs/batch/attempt';
import { finishedResult } from '../../../runs/identity';
import { readJson } from '../../../runs/json-file';
import { outputFolderOf } from '../../../runs/request';
import { runSearch, type RunChoices } from '../../../runs/run';
import { wasGivenGpu } from './slurm';

const JOB_FILE = /^(ewald-[a-z]+-[0-9a-f]+)\.json$/;

const Task = z.object({
  /** As a parameter file with absolute paths. */
  parameters: z.string(),
  parameterFile: z.object({ name: z.string(), text: z.string() }),
  path: z.string().optional(),
  shard: z.object({ index: z.number(), count: z.number() }),
});
export type Task = z.infer<typeof Task>;
const JobFile = z.object({ version: z.literal(1), tasks: z.array(Task) });

/** Returns the job's name, and its file. */
export async function recordJob(
  host: Host,
  folder: string,
  kind: string,
  tasks: Task[],
): Promise<{ name: string; path: string }> {
  const name = `ewald-${kind}-${crypto.randomUUID().slice(0, 8)}`;
  const path = join(folder, `${name}.json`);
  await writeAtomically(host, path, `${JSON.stringify({ version: 1, tasks })}\n`);
  return { name, path };
}

export async function recordedJobs(host: Host, folder: string): Promise<string[]> {
  return (await host.files.list(folder)).flatMap((file) => JOB_FILE.exec(file)?.[1] ?? []);
}

export async function readTasks(host: Host, path: string): Promise<Task[]> {
  const job = await readJson(host, path, JobFile);
  if (!job)
    throw new InputError('it is missing, damaged or from a newer Ewald. Run "ewald submit" again.', { file: path });
  return job.tasks;
}

/** What one task of a job array runs. */
export async function runTask(host: Host, path: string, flags: CommonFlags & RunChoices): Promise<void> {
  // A task that was given a GPU and cannot use it should fail, not run for days on the CPU. One that was given none must
  // leave the node's boards to the jobs that were.
  const byAllotment = wasGivenGpu(host) ? 'gpu-strict' : 'cpu';
  const terminal = new Terminal(host, { ...flags, backend: flags.backend === 'auto' ? byAllotment : flags.backend });
  const task = (await readTasks(host, path))[Number(host.environment('SLURM_ARRAY_TASK_ID'))];
  if (!task) throw new InputError('SLURM_ARRAY_TASK_ID names none of its tasks.', { file: path });
  const { parameters } = parseParameters(task.parameters, path);
  const { shard } = task;
  const folder = outputFolderOf(parameters);
  await attempt(host, folder, async () => {
    const choices = { shard, overwrite: flags.overwrite, checkpointSeconds: flags.checkpointSeconds };
    if (!(await finishedResult(host, parameters))) await runSearch(host, terminal, { ...task, parameters }, choices);
  });
  terminal.result({ shard, outputDir: folder }, `Shard ${shard.index}/${shard.count} of ${folder} is done.`);
}
