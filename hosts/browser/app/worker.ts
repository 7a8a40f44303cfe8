/** Runs a page's job away from the page. The job's own workers run this same script. */
import { serveTasks, type Task, type TaskContext } from '../../../ts/compute/pool';
import { setDefaultRuntime, type RunOptions } from '../../../ts/compute/runtime';
import type { OutputFile } from '../../../ts/report/output-file';
import { reportPage, type Report } from '../../../ts/report/page/index';
import { allTasks } from '../../../ts/tasks';
import { JOBS } from '../pages/jobs';
import { searchAnswers } from '../pages/search/answers';
import { parentPort } from '../parent-port';
import { browserRuntime } from '../runtime';
import type { Answers, Calls, JobEvent } from './messages';
import type { JobRequest } from './page';
import { readRequest } from './read-file';
import { fileOf, zipOutputs } from './zip';

const warnings: string[] = [];
let outputs: OutputFile[] = [];

function optionsOf(request: Partial<JobRequest> | undefined, { report }: TaskContext): RunOptions {
  return {
    backend: request?.backend,
    threads: request?.threads,
    onProgress: (progress) => report({ progress } satisfies JobEvent),
    onNotice(notice) {
      if (notice.level === 'warning') warnings.push(notice.text);
      report({ notice } satisfies JobEvent);
    },
  };
}

function pageOf(report: Report): string {
  return reportPage({ ...report, warnings: [...new Set([...warnings, ...(report.warnings ?? [])])] });
}

const answers: Answers<keyof Calls> = {
  ...searchAnswers,
  start: async (source) => setDefaultRuntime(browserRuntime(source)),
  async preview(request, options) {
    const preview = await JOBS[request.page].preview?.(await readRequest(request), options);
    return preview && { summary: preview.summary, page: preview.report && pageOf(preview.report) };
  },
  async run(request, options) {
    const outcome = await JOBS[request.page].run(await readRequest(request), options);
    const page = pageOf(outcome.report);
    outputs = [{ name: 'report.html', content: page }, ...outcome.outputs.filter(({ name }) => name !== 'report.html')];
    return { page };
  },
  async pack(_, options) {
    // A worker that died is followed by a new one, which has run nothing.
    if (outputs.length === 0) throw new Error('The results were lost with the worker that held them. Run it again.');
    return zipOutputs(outputs, options);
  },
  async demonstration(request, options) {
    const made = await JOBS[request.page].demonstration!(options);
    const files: Record<string, File[]> = {};
    for (const [slot, contents] of Object.entries(made.files)) files[slot] = await Promise.all(contents.map(fileOf));
    return { files, texts: made.texts ?? {} };
  },
};

const calls = Object.entries(answers).map(([name, answer]): Task<never, unknown> => ({
  name,
  run: (input, context) => answer(input, optionsOf(input, context)),
}));
serveTasks(parentPort, [...allTasks, ...calls]);
