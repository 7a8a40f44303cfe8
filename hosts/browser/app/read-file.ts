/** Reads the files of a form into bytes, in the worker that runs its job. */
import { InputError } from '../../../ts/errors';
import type { InputFile, JobInput, JobRequest } from './page';

/** About the largest array that browsers allocate. */
const MAX_FILE_BYTES = 2e9;

export async function readFile(file: File): Promise<InputFile> {
  const place = { file: file.name };
  if (file.size > MAX_FILE_BYTES) throw new InputError("it is over a page's limit of 2 GB a file.", place);
  try {
    return { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) };
  } catch {
    throw new InputError('it cannot be read. If it has changed or moved since you chose it, choose it again.', place);
  }
}

export async function readRequest<Values>(request: JobRequest): Promise<JobInput<Values>> {
  const files: Record<string, InputFile[]> = {};
  for (const [slot, chosen] of Object.entries(request.files)) files[slot] = await Promise.all(chosen.map(readFile));
  return { files, values: request.values as Values };
}
