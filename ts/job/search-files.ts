/** Loads a job from the bytes of its files, where there is no disk. */
import type { RunOptions } from '../compute/runtime';
import { InputError } from '../errors';
import type { FileKeyName, SearchParameters } from '../formats/parameters/index';
import { loadJob, type Job } from './load';

export interface NamedBytes {
  /** For messages. */
  name: string;
  bytes: Uint8Array;
}

/** The contents of a job's files, by their keys: `imageFile` and `modelFile`, and any others, such as `maskFile`. */
export type SearchFiles = Partial<Record<FileKeyName, NamedBytes>>;

/** The job of files that have no path. `given` is its parameters before anything was fitted or read. */
export async function loadFiles(
  files: SearchFiles,
  parameters: SearchParameters,
  options: RunOptions,
): Promise<{ job: Job; given: SearchParameters }> {
  const given = { ...parameters };
  const contents = new Map<string, Uint8Array>();
  for (const [key, file] of Object.entries(files) as [FileKeyName, NamedBytes?][]) {
    if (!file) continue;
    // A mask often has its micrograph's name.
    given[key] = contents.has(file.name) ? `${key}/${file.name}` : file.name;
    contents.set(given[key], file.bytes);
  }
  const read = async (path: string): Promise<Uint8Array> => {
    const bytes = contents.get(path);
    if (!bytes) throw new InputError('a parameter names it, but its bytes are not among the files.', { file: path });
    return bytes;
  };
  return { job: await loadJob(given, read, options), given };
}
