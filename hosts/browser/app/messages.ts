/** What the page and the worker that runs its job say to each other. */
import type { Notice, Progress, RunOptions } from '../../../ts/compute/runtime';
import type { SearchCalls } from '../pages/search/calls';
import type { Demonstration, JobRequest } from './page';

export type JobEvent = { progress: Progress } | { notice: Notice };

/** Each call's input and output. Pages are whole HTML files. */
export interface Calls extends SearchCalls {
  /** Gives the worker its own script. In a page opened from the disk, it may not use the page's URL for it. */
  start: [string, void];
  preview: [JobRequest, { summary: string; page?: string } | undefined];
  run: [JobRequest, { page: string }];
  /** Packs the outputs of this worker's run. */
  pack: [undefined, Blob];
  demonstration: [JobRequest, Demonstration];
}

/** The worker's side of some calls. */
export type Answers<Names extends keyof Calls> = {
  [Name in Names]: (input: Calls[Name][0], options: RunOptions) => Promise<Calls[Name][1]>;
};
