/** Runs a page's job away from the page. The job's own workers run this same script. */
import { serveTasks, type TaskContext } from '../../../ts/compute/pool';
import { setDefaultRuntime, type RunOptions } from '../../../ts/compute/runtime';
import type { OutputFile } from '../../../ts/report/output-file';
import { reportPage, type Report } from '../../../ts/report/page/index';
import { allTasks } from '../../../ts/tasks';
import { JOBS } from '../pages/jobs';
import { parentPort } from '../parent-port';
import { browserRuntime } from '../runtime';
import type { Calls, JobEvent, JobRequest } from './messages';
import type { InputFile, JobInput } from './page';
import { readFile } from './read-file';
import { piecesOf, zipOutputs } from './zip';

const warnings: string[] = [];
let outputs: OutputFile[] = [];

function optionsOf({ backend, threads }: JobRequest, { report }: TaskContext): RunOptions {
  return {
    backend,
    threads,
    onProgress: (progress) => report({ progress } satisfies JobEvent),
    onNotice(notice) {
      if (notice.level === 'warning') warnings.push(notice.text);
      report({ notice } satisfies JobEvent);
    },
  };
}

async function inputOf(request: JobRequest): Promise<JobInput<never>> {
  const files: Record<string, InputFile[]> = {};
  for (const [slot, chosen] of Object.entries(request.files)) files[slot] = await Promise.all(chosen.map(readFile));
  return { files, values: request.values as never };
}

function pageOf(report: Report): string {
  return reportPage({ ...report, warnings: [...new Set([...warnings, ...(report.warnings ?? [])])] });
}

async function fileOf(output: OutputFile): Promise<File> {
  const pieces = [];
  for await (const piece of piecesOf(output)) pieces.push(piece);
  return new File(pieces, output.name);
}

const calls: { [Name in keyof Calls]: (input: Calls[Name][0], context: TaskContext) => Promise<Calls[Name][1]> } = {
  start: async (source) => setDefaultRuntime(browserRuntime(source)),
  async preview(request, context) {
    const preview = await JOBS[request.page].preview?.(await inputOf(request), optionsOf(request, context));
    return preview && { summary: preview.summary, page: preview.report && pageOf(preview.report) };
  },
  async run(request, context) {
    const outcome = await JOBS[request.page].run(await inputOf(request), optionsOf(request, context));
    const page = pageOf(outcome.report);
    outputs = [{ name: 'report.html', content: page }, ...outcome.outputs.filter(({ name }) => name !== 'report.html')];
    return { page };
  },
  async pack(_, { report }) {
    // A worker that died is followed by a new one, which has run nothing.
    if (outputs.length === 0) throw new Error('The results were lost with the worker that held them. Run it again.');
    return zipOutputs(outputs, (done) =>
      report({ progress: { stage: 'packing', done, total: outputs.length, unit: 'files' } } satisfies JobEvent),
    );
  },
  async demonstration(request, context) {
    const made = await JOBS[request.page].demonstration!(optionsOf(request, context));
    const files: Record<string, File[]> = {};
    for (const [slot, contents] of Object.entries(made.files)) files[slot] = await Promise.all(contents.map(fileOf));
    return { files, texts: made.texts ?? {} };
  },
};

serveTasks(parentPort, [...allTasks, ...Object.entries(calls).map(([name, run]) => ({ name, run }))]);
