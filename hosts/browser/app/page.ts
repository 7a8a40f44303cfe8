/** What a page of the app is made of. Its form is listed in pages/sessions.ts, and its work in pages/jobs.ts. */
import type { RunOptions } from '../../../ts/compute/runtime';
import type { Content } from '../../../ts/formats/format';
import type { OutputFile } from '../../../ts/report/output-file';
import type { Report } from '../../../ts/report/page/index';

export interface InputFile {
  name: string;
  bytes: Uint8Array;
}

/** A place for a file. */
export interface Slot {
  name: string;
  label: string;
  /** Such as "PDB or mmCIF". */
  hint: string;
  required?: boolean;
  /** Takes many files, or a folder: in place of those that it has, or beside them. */
  many?: 'replace' | 'add';
  /** Folded away under this heading. */
  group?: string;
  /** What it takes. A file that is dropped on the page goes to the first slot that takes its kind. */
  kinds: (Content | 'unknown')[];
  /** For what only a name tells apart, such as a run's UV file. It counts before the kind. */
  claims?(name: string): boolean;
  /** The texts, by field name, that such a file puts in the form. */
  fill?(file: InputFile): Record<string, string>;
}

export interface Field {
  name: string;
  label: string;
  /** Its name in parameter files and messages, shown under the label. */
  code?: string;
  unit?: string;
  help?: string;
  /** Folded away under this heading. */
  group?: string;
  /** What is used if the field is left empty, as it is to be shown. */
  fallback?: string;
  choices?: readonly string[];
  /** Gets more room, for several numbers. */
  wide?: boolean;
  /** Turns what was typed into plain data, or throws an error that says what is wrong. By default it stays text. */
  parse?(text: string): unknown;
}

/** The part of a page that is shown. It imports nothing heavy. */
export interface PageForm {
  id: string;
  /** On its tab. */
  name: string;
  title: string;
  summary: string;
  /** On the button that starts the work. */
  action: string;
  slots: Slot[];
  fields: Field[];
  /** Whether the work can run on a GPU. */
  gpu?: boolean;
  /** What the job's demonstration holds, if it has one. */
  demonstration?: string;
}

/** A form's content, as it is sent to a worker. */
export interface JobRequest extends Pick<RunOptions, 'backend' | 'threads'> {
  page: string;
  files: Record<string, File[]>;
  values: Record<string, unknown>;
}

/** Files by slot name, and texts by field name. */
export interface Demonstration {
  files: Record<string, File[]>;
  texts: Record<string, string>;
}

export interface JobInput<Values> {
  /** By slot name. An empty slot has an empty list. */
  files: Record<string, InputFile[]>;
  /** By field name, parsed. A field that was left empty is missing. */
  values: Values;
}

export interface Outcome {
  /** Warnings sent to `onNotice` are added to it. */
  report: Report;
  /** For the download. report.html is added. */
  outputs: OutputFile[];
}

export interface Preview {
  /** Shown above the button, such as how long the work will take. */
  summary: string;
  report?: Report;
}

/** The part of a page that runs in a worker, for a page whose result is one report. */
export interface PageJob<Values = never> {
  run(input: JobInput<Values>, options: RunOptions): Promise<Outcome>;
  /** Called whenever the form is complete and has changed. */
  preview?(input: JobInput<Values>, options: RunOptions): Promise<Preview>;
  /** Files by slot name, and texts by field name. */
  demonstration?(options: RunOptions): Promise<{ files: Record<string, OutputFile[]>; texts?: Record<string, string> }>;
}
