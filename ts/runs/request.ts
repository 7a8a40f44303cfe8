import { resolve } from 'pathe';
import { InputError } from '../errors';
import { writeParameters, type SearchParameters } from '../formats/parameters/index';
import type { Host } from './host';

/** What the user asks for. */
export interface Request {
  /** With absolute paths. */
  parameters: SearchParameters;
  /** For the copy in the output folder: the user's own file, or one made from the options. */
  parameterFile: { name: string; text: string };
  /** The user's own file. */
  path?: string;
}

export function requestOf(parameters: SearchParameters): Request {
  return { parameters, parameterFile: { name: 'search.par', text: writeParameters(parameters) } };
}

export function outputFolderOf({ outputDir }: SearchParameters): string {
  if (outputDir === undefined) throw new InputError('outputDir is missing. Give a folder for the results.');
  return outputDir;
}

export function absolute(host: Host, path: string): string {
  const home = host.environment('HOME');
  return resolve(host.workingFolder, home && path.startsWith('~/') ? home + path.slice(1) : path);
}

/** Looks in the working folder, as SMAP does, then in `beside`. A file that is in neither is reported when it is read. */
export async function findInput(host: Host, path: string, ...beside: string[]): Promise<string> {
  const places = [absolute(host, path), ...beside.map((folder) => resolve(folder, path))];
  for (const place of places) if (await host.files.status(place).catch(() => undefined)) return place;
  return places[0];
}
