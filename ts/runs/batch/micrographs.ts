import { dirname, join } from 'pathe';
import { InputError } from '../../errors';
import type { SearchParameters } from '../../formats/parameters/index';
import { readRelionMicrographs } from '../../formats/star/relion';
import { parametersOfCtffind, parametersOfImaging, stemOf } from '../../job/index';
import { readInput } from '../files';
import type { Host } from '../host';
import { findInput } from '../request';
import { expandPattern } from './glob';

/** What follows a micrograph's stem in the name of CTFFIND's output. Its picture of the spectrum is named alike. */
const CTF_ENDINGS = ['', '.mrc', '_ctf', '.ctf', '_ctffind', '_ctffind4', '_ctffind5', '_diag', '_diagnostic', '_PS'];

export interface Micrograph {
  path: string;
  /** Its defocus and optics. */
  parameters: SearchParameters;
  /** Why those are not known. */
  problem?: string;
}

/** Each of `sources` is a micrograph, a pattern or folder of them, or a RELION STAR file. */
export async function findMicrographs(
  host: Host,
  sources: string[],
  { needsCtf }: { needsCtf: boolean },
): Promise<Micrograph[]> {
  if (sources.length === 0)
    throw new InputError("--micrographs is missing. Give a pattern such as 'sums/*.mrc', or a STAR file.");
  const paths = (await Promise.all(sources.map((source) => expandPattern(host, source)))).flat();
  const spectra = new Set(paths.flatMap((path) => CTF_ENDINGS.slice(1).map((ending) => baseOf(path) + ending)));
  const found = new Map<string, Micrograph>();
  for (const path of paths) {
    if (/\.star(\.gz)?$/i.test(path)) for (const listed of await listedIn(host, path)) found.set(listed.path, listed);
    else if (!spectra.has(baseOf(path))) found.set(path, await described(path, () => ctfBeside(host, path, needsCtf)));
  }
  return [...found.values()];
}

async function listedIn(host: Host, star: string): Promise<Micrograph[]> {
  // RELION's paths start at its project folder, which is two above a job's.
  const folders = ['.', '..', '../..'].map((up) => join(dirname(star), up));
  const micrographs = new Map<string, Micrograph>();
  for (const row of readRelionMicrographs(await readInput(host, star), star)) {
    const path = await findInput(host, row.path, ...folders);
    if (micrographs.has(path)) throw new InputError(`it lists ${row.path} twice. Remove one row.`, { file: star });
    micrographs.set(path, await described(path, async () => parametersOfImaging(row, star)));
  }
  return [...micrographs.values()];
}

async function ctfBeside(host: Host, path: string, isNeeded: boolean): Promise<SearchParameters> {
  const files: string[] = [];
  for (const ending of CTF_ENDINGS)
    if (await host.files.status(`${baseOf(path)}${ending}.txt`)) files.push(`${baseOf(path)}${ending}.txt`);
  if (files.length > 1) throw new InputError(`each of ${files.join(' and ')} may be its CTFFIND file. Move one away.`);
  if (files.length === 1) return parametersOfCtffind(await readInput(host, files[0]), files[0]);
  if (isNeeded)
    throw new InputError(
      `it has no CTFFIND file beside it, such as ${stemOf(path)}.txt or ${stemOf(path)}_ctffind.txt.`,
    );
  return {};
}

async function described(path: string, describe: () => Promise<SearchParameters>): Promise<Micrograph> {
  try {
    return { path, parameters: await describe() };
  } catch (error) {
    if (error instanceof InputError) return { path, parameters: {}, problem: error.message };
    throw error;
  }
}

function baseOf(path: string): string {
  return join(dirname(path), stemOf(path));
}
