import { basename } from 'pathe';
import type { RunOptions } from '../../../../ts/compute/runtime';
import { InputError } from '../../../../ts/errors';
import { FILE_KEYS, readParameters, type SearchParameters } from '../../../../ts/formats/parameters/index';
import { loadJob, type Job } from '../../../../ts/job/index';
import type { InputFile, JobInput } from '../../app/page';

/** The parameter file's values are in the form already. What remains is that it names files, which a page cannot open. */
function checkNamedFiles(
  { name: file, bytes }: InputFile,
  files: Record<string, InputFile[]>,
  options: RunOptions,
): void {
  const { parameters, warnings } = readParameters(bytes, file);
  for (const key of FILE_KEYS) {
    const named = parameters[key];
    if (named === undefined || !files[key]) continue;
    const [given] = files[key];
    if (!given) {
      const advice = 'Put that file in its box, or remove the parameter file, whose values stay in the form.';
      throw new InputError(`it names the ${key} ${basename(named)}. ${advice}`, { file });
    }
    if (given.name !== basename(named)) warnings.push(`${file} names ${basename(named)}, but ${given.name} is used.`);
  }
  for (const text of warnings) options.onNotice?.({ level: 'warning', text });
}

/** The job that the form describes, and its parameters as they were given. */
export async function loadForm(
  { files, values }: JobInput<SearchParameters>,
  options: RunOptions,
): Promise<{ job: Job; given: SearchParameters }> {
  for (const file of files.parameters) checkNamedFiles(file, files, options);
  const given = { ...values };
  const contents = new Map<string, Uint8Array>();
  for (const key of FILE_KEYS) {
    for (const { name, bytes } of files[key] ?? []) {
      // A mask often has its micrograph's name.
      given[key] = contents.has(name) ? `${key}/${name}` : name;
      contents.set(given[key], bytes);
    }
  }
  return { job: await loadJob(given, async (path) => contents.get(path)!, options), given };
}
