/** What `ewald search MICROGRAPH MODEL` does, from bytes to bytes. */
import type { RunOptions } from '../compute/runtime';
import { InputError } from '../errors';
import { toBytes, type BinaryInput } from '../formats/bytes';
import { FILE_KEYS, type FileKeyName, type SearchParameters } from '../formats/parameters/index';
import { quoted } from '../formats/text';
import { outputsOf, searchInMemory } from '../job/in-memory';
import { loadFiles, type NamedBytes } from '../job/search-files';
import type { SearchResult } from '../matching/result';
import { concatenate } from '../math/concatenate';
import type { OutputFile } from '../report/output-file';
import { checkParameters, type EverydayParameters } from './parameters';

export interface InputFile {
  /** Messages and exports call the file this. */
  name: string;
  bytes: BinaryInput;
}

/** Each under its key in a parameter file. */
export interface SearchFiles {
  imageFile: InputFile;
  modelFile: InputFile;
  ctfFile?: InputFile;
  maskFile?: InputFile;
  mtfFile?: InputFile;
  rotationsFile?: InputFile;
}

export interface ResultFile {
  name: string;
  /** Made on each call, since some files are large. */
  bytes(): Promise<Uint8Array>;
}

export interface FileSearchResult extends SearchResult {
  /** Those that were given, with what was read from the files or fitted. */
  parameters: SearchParameters;
  /** What the command would write: result.json, report.html, SMAP's files, and the lists that `exports` asks for. */
  files(): ResultFile[];
}

function checkFiles(files: SearchFiles): Partial<Record<FileKeyName, NamedBytes>> {
  const given = Object.entries(files).filter(([, file]) => file !== undefined);
  const checked = given.map(([key, file]) => {
    if (!FILE_KEYS.includes(key as FileKeyName)) {
      throw new InputError(`${quoted(key)} is no file of a search. Give imageFile and modelFile.`);
    }
    const hasBytes = ArrayBuffer.isView(file?.bytes) || file?.bytes instanceof ArrayBuffer;
    if (!hasBytes || typeof file.name !== 'string' || file.name === '') {
      throw new InputError(`${key} must be { name, bytes }, with a Uint8Array or an ArrayBuffer.`);
    }
    return [key, { name: file.name, bytes: toBytes(file.bytes) }];
  });
  return Object.fromEntries(checked);
}

async function wholeContent({ content }: OutputFile): Promise<Uint8Array> {
  const pieces = [];
  for await (const piece of typeof content === 'function' ? content() : [content]) {
    // A copy, since a writer may use its buffer again.
    pieces.push(typeof piece === 'string' ? new TextEncoder().encode(piece) : new Uint8Array(piece));
  }
  return concatenate(Uint8Array, pieces);
}

/**
 * Searches a micrograph for a model. `parameters` are the keys of a parameter file, in its units. What they leave out is
 * read from the files, fitted or assumed, and told through `onNotice`.
 */
export async function searchFiles(
  files: SearchFiles,
  parameters: SearchParameters & EverydayParameters = {},
  options: RunOptions = {},
): Promise<FileSearchResult> {
  options.signal?.throwIfAborted();
  const contents = checkFiles(files);
  const checked = checkParameters(parameters);
  if ((checked.function ?? 'search_global') !== 'search_global') {
    throw new InputError(`function is ${checked.function}, and searchFiles runs only search_global.`);
  }
  const finished = await searchInMemory((recording) => loadFiles(contents, checked, recording), options);
  return {
    ...finished.result,
    parameters: finished.job.parameters,
    files: () => outputsOf(finished).map((output) => ({ name: output.name, bytes: () => wholeContent(output) })),
  };
}
