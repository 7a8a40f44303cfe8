/** Tells the files that follow `search` or `batch` apart by what they hold, so that their order is free. */
import { InputError } from '../../errors';
import type { Content } from '../../formats/format';
import type { SearchParameters } from '../../formats/parameters/index';
import { stemOf } from '../../job/index';
import type { Host } from '../../runs/host';
import { recogniseFile } from '../../runs/recognise';
import { absolute } from '../../runs/request';
import type { KeyFlags } from './request';

interface SortedWords {
  parameterFile?: string;
  images: string[];
  models: string[];
}

const IMAGES: (Content | undefined)[] = ['image', 'movie', 'stack', 'particles', 'ctf'];
const MODELS: (Content | undefined)[] = ['atoms', 'volume'];
const MODEL_NAME = /\.(?:pdb\d*|ent|(?:mm)?cif|map|ccp4)(?:\.gz)?$/i;

/** A file that is missing or of no known format is placed by its name and its position, and its reader names the fault. */
export async function sortWords(host: Host, words: string[]): Promise<SortedWords> {
  const sorted: SortedWords = { images: [], models: [] };
  for (const [index, word] of words.entries()) {
    const path = absolute(host, word);
    const holds = (await recogniseFile(host, path))?.holds;
    const isPattern = /[*?[]/.test(word) || (await host.files.status(path).catch(() => undefined))?.kind === 'folder';
    const isLast = index > 0 && index === words.length - 1;
    if (MODELS.includes(holds)) sorted.models.push(word);
    else if (holds === 'parameters' || /\.par$/i.test(word)) setParameterFile(sorted, word);
    else if (IMAGES.includes(holds)) sorted.images.push(word);
    else if (MODEL_NAME.test(word)) sorted.models.push(word);
    else if (words.length === 1 && !isPattern) setParameterFile(sorted, word);
    else if (isLast && !isPattern && sorted.models.length === 0 && sorted.images.length > 0) sorted.models.push(word);
    else sorted.images.push(word);
  }
  return sorted;
}

function setParameterFile(sorted: SortedWords, word: string): void {
  if (sorted.parameterFile)
    throw new InputError(`${sorted.parameterFile} and ${word} are both parameter files. Give one.`);
  sorted.parameterFile = word;
}

/** The parameter file of one search, and its options with the micrograph and the model among them. */
export async function searchOfWords<Flags extends KeyFlags>(
  host: Host,
  words: string[],
  flags: Flags,
): Promise<{ file?: string; flags: Flags }> {
  const { parameterFile, images, models } = await sortWords(host, words);
  const only = (found: string[], key: string, kind: string): KeyFlags => {
    const all = flags[key] === undefined ? found : [...found, String(flags[key])];
    if (all.length > 1) {
      throw new InputError(`${all[0]} and ${all[1]} are both ${kind}. A search takes one, and "ewald batch" many.`);
    }
    return { [key]: all[0] };
  };
  const named = { ...only(images, 'imageFile', 'images'), ...only(models, 'modelFile', 'models') };
  return { file: parameterFile, flags: { ...flags, ...named } };
}

/** The same for a batch, whose options `micrographs` and `models` take many. */
export async function batchOfWords<Flags extends KeyFlags & { micrographs?: string[]; models?: string[] }>(
  host: Host,
  words: string[],
  flags: Flags,
): Promise<{ file?: string; flags: Flags }> {
  const { parameterFile, images, models } = await sortWords(host, words);
  const joined = (found: string[], given?: string[]): string[] | undefined =>
    found.length > 0 ? [...found, ...(given ?? [])] : given;
  const named = { micrographs: joined(images, flags.micrographs), models: joined(models, flags.models) };
  return { file: parameterFile, flags: { ...flags, ...named } };
}

/** The folder of a search that names none. A control's is its own, so that it can stand beside the real search. */
export function defaultFolderOf({ imageFile, modelFile, control }: SearchParameters): string | undefined {
  if (imageFile === undefined || modelFile === undefined) return undefined;
  return `${stemOf(imageFile)}-${stemOf(modelFile)}${control === 'scrambled' ? '-control' : ''}`;
}
