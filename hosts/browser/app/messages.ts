/** What the page and the worker that runs its job say to each other. */
import type { Notice, Progress, RunOptions } from '../../../ts/compute/runtime';

export interface JobRequest extends Pick<RunOptions, 'backend' | 'threads'> {
  page: string;
  files: Record<string, File[]>;
  values: Record<string, unknown>;
}

export type JobEvent = { progress: Progress } | { notice: Notice };

/** Each call's input and output. Pages are whole HTML files. */
export interface Calls {
  /** Gives the worker its own script. In a page opened from the disk, it may not use the page's URL for it. */
  start: [string, void];
  preview: [JobRequest, { summary: string; page?: string } | undefined];
  run: [JobRequest, { page: string }];
  /** Packs the outputs of this worker's run. */
  pack: [undefined, Blob];
  demonstration: [JobRequest, { files: Record<string, File[]>; texts: Record<string, string> }];
}
