/** From a request of the search page to what a job is loaded from: its parameters, and a reader of its files. */
import { basename } from 'pathe';
import type { RunOptions } from '../../../../ts/compute/runtime';
import { InputError } from '../../../../ts/errors';
import { areSameImage, readCtfTable, recordFinder } from '../../../../ts/formats/ctf/index';
import {
  FILE_KEYS,
  readParameters,
  type KeyName,
  type SearchParameters,
} from '../../../../ts/formats/parameters/index';
import { stemOf, warnerOf, type ReadFile, type Warn } from '../../../../ts/job/context';
import { withCtfFile } from '../../../../ts/job/index';
import type { InputFile } from '../../app/page';
import { readRequest } from '../../app/read-file';
import type { SearchRequest } from './calls';

/** The parameter file's values are in the form already. What remains is that it names files, which a page cannot open. */
function checkNamedFiles(
  { name: file, bytes }: InputFile,
  files: Record<string, InputFile[]>,
  isBatch: boolean,
  warn: Warn,
): void {
  const { parameters, warnings } = readParameters(bytes, file);
  for (const key of FILE_KEYS) {
    const named = parameters[key];
    if (named === undefined || !files[key] || (isBatch && ['imageFile', 'ctfFile'].includes(key))) continue;
    const [given] = files[key];
    if (!given) {
      const advice = 'Drop that file too, or remove the parameter file, whose values stay in the form.';
      throw new InputError(`it names the ${key} ${basename(named)}. ${advice}`, { file });
    }
    if (given.name !== basename(named)) warnings.push(`${file} names ${basename(named)}, but ${given.name} is used.`);
  }
  warnings.forEach((text) => warn(text));
}

/** The one of the CTF files that speaks of this micrograph, in a list of one or none. */
async function ctfFileFor(imageName: string, candidates: InputFile[], warn: Warn): Promise<InputFile[]> {
  const own = [];
  for (const candidate of candidates) {
    const { records } = await readCtfTable(candidate.bytes, candidate.name);
    const listsIt = recordFinder(records, candidate.name)(imageName).length > 0;
    if (listsIt || (records.length === 1 && areSameImage(stemOf(candidate.name), imageName))) own.push(candidate);
  }
  if (own.length > 1)
    throw new InputError(`both it and ${own[1].name} give the CTF of ${imageName}. Give one.`, { file: own[0].name });
  if (own.length === 0) warn(`No CTF file names ${imageName}, so none is used for it.`);
  return own;
}

export async function openRequest(
  request: SearchRequest,
  options: RunOptions,
): Promise<{ given: SearchParameters; read: ReadFile }> {
  const { files, values } = await readRequest<SearchParameters>(request);
  const { isBatch = false } = request;
  const warn = warnerOf(options);
  if (files.ctfFile?.length > (isBatch ? 0 : 1))
    files.ctfFile = await ctfFileFor(files.imageFile[0].name, files.ctfFile, warn);
  for (const file of files.parameters ?? []) checkNamedFiles(file, files, isBatch, warn);

  const given = { ...values };
  const contents = new Map<string, Uint8Array>();
  // A mask often has its micrograph's name, which must stay as it is.
  for (const key of FILE_KEYS.toSorted((a, b) => Number(b === 'imageFile') - Number(a === 'imageFile'))) {
    for (const { name, bytes } of files[key] ?? []) {
      given[key] = contents.has(name) ? `${key}/${name}` : name;
      contents.set(given[key], bytes);
    }
  }
  return { given, read: async (path) => contents.get(path)! };
}

/** The keys that only the CTF file states. */
export async function keysFromCtfFile(given: SearchParameters, read: ReadFile): Promise<string[]> {
  const stated = await withCtfFile(given, read, () => undefined);
  return Object.keys(stated).filter(
    (name) => stated[name as KeyName] !== undefined && given[name as KeyName] === undefined,
  );
}
