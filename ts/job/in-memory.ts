/** A whole search with no disk, as the app and the library run it. */
import type { Notice, RunOptions } from '../compute/runtime';
import { writeParameters, type SearchParameters } from '../formats/parameters/index';
import type { SearchResult } from '../matching/result';
import { search } from '../matching/search';
import type { OutputFile } from '../report/output-file';
import { courseOf } from '../report/search/course';
import { RESULT_FILE, summarise } from '../report/summary';
import { inform } from './context';
import type { Job } from './load';
import { adviceOn, searchOutputs } from './outputs';

export interface LoadedJob {
  job: Job;
  /** Its parameters before anything was read or fitted. */
  given: SearchParameters;
}

export interface FinishedJob extends LoadedJob {
  result: SearchResult;
  notices: Notice[];
  seconds: number;
}

/** `load` runs with options that record its notices too, since the report and the log repeat them. */
export async function searchInMemory(
  load: (options: RunOptions) => Promise<LoadedJob>,
  callersOptions: RunOptions,
): Promise<FinishedJob> {
  const startMs = performance.now();
  const notices: Notice[] = [];
  function onNotice(notice: Notice): void {
    notices.push(notice);
    callersOptions.onNotice?.(notice);
  }
  const options = { ...callersOptions, onNotice };
  const { job, given } = await load(options);
  const result = await search(job.inputs, job.settings, { boards: given.nCores, ...options });
  for (const text of courseOf(result)) inform(options, text);
  adviceOn(job, result).forEach(onNotice);
  return { job, given, result, notices, seconds: (performance.now() - startMs) / 1000 };
}

/** The files that the command line would leave in its output folder. */
export function outputsOf({ job, given, result, notices, seconds }: FinishedJob): OutputFile[] {
  return [
    { name: RESULT_FILE, content: `${JSON.stringify(summarise(result, seconds), null, 2)}\n` },
    { name: 'search.par', content: writeParameters(given) },
    ...searchOutputs(job, result, { notices, seconds: () => seconds }),
  ];
}
