/** Finds the files that a pattern or a folder names. */
import { join } from 'pathe';
import picomatch from 'picomatch';
import { InputError } from '../../errors';
import type { Host } from '../host';
import { absolute } from '../request';

/** Ends a loop of links. */
const MAX_DEPTH = 12;
const MRC_NAME = /\.mrc(?:\.gz)?$/i;

const byName = new Intl.Collator('en', { numeric: true }).compare;

export interface Match {
  path: string;
  /** Why a name that fits cannot be opened. */
  problem?: string;
}

/** The files that a pattern with *, ?, [] , {} or ** names, in order. A file's own name is never read as a pattern. */
export async function expandPattern(host: Host, pattern: string): Promise<Match[]> {
  const path = absolute(host, pattern);
  const status = await host.files.status(path).catch(() => undefined);
  if (status?.kind === 'file') return [{ path }];
  const root = pattern.startsWith('/') ? '/' : host.workingFolder;
  const matches = await (status ? imagesIn(host, path) : walk(host, root, pattern.split('/').filter(Boolean), 0));
  if (matches.length === 0) {
    const hint = pattern.includes('\\') ? ' A backslash is read as a slash, so rename a file that holds one.' : '';
    throw new InputError(`no file has this name or fits this pattern.${hint}`, { file: pattern });
  }
  const unique = [...new Map(matches.map((match) => [match.path, match])).values()];
  return unique.sort((a, b) => Number(!!a.problem) - Number(!!b.problem) || byName(a.path, b.path));
}

/** Beside MRC files, TIFFs are the movies and PNGs the previews. */
async function imagesIn(host: Host, folder: string): Promise<Match[]> {
  const images = await walk(host, folder, ['*.{mrc,tif,tiff,png}?(.gz)'], 0);
  const mrcFiles = images.filter(({ path }) => MRC_NAME.test(path));
  return mrcFiles.length > 0 ? mrcFiles : images;
}

async function walk(host: Host, path: string, [part, ...rest]: string[], depth: number): Promise<Match[]> {
  const status = await host.files.status(path).catch(() => undefined);
  if (part === undefined) {
    if (!status) return [{ path, problem: 'it is a dead link, or cannot be reached.' }];
    return status.kind === 'file' ? [{ path }] : [];
  }
  if (status?.kind !== 'folder' || depth > MAX_DEPTH) return [];
  if (await host.files.status(join(path, part)).catch(() => undefined))
    return walk(host, join(path, part), rest, depth);

  const isDeep = part === '**';
  const found = isDeep ? await walk(host, path, rest.length > 0 ? rest : ['*'], depth) : [];
  const fits = picomatch(isDeep ? '*' : part);
  for (const name of await host.files.list(path).catch(() => [])) {
    // The letter case of an extension means nothing.
    const plain = name.replaceAll('\\', '_');
    if (!fits(plain) && !fits(plain.replace(/(?:\.\w+){1,2}$/, (ending) => ending.toLowerCase()))) continue;
    if (name.includes('\\')) {
      const problem = 'its name holds a backslash, which is read as a slash. Rename it.';
      if (!isDeep) found.push({ path: `${path}/${name}`, problem });
      continue;
    }
    for (const match of await walk(host, join(path, name), isDeep ? [part, ...rest] : rest, depth + 1))
      found.push(match);
  }
  return found;
}
