import { join } from 'pathe';
import picomatch from 'picomatch';
import { InputError } from '../../errors';
import type { Host } from '../host';
import { absolute } from '../request';

/** Ends a loop of links. */
const MAX_DEPTH = 12;

export const byName = new Intl.Collator('en', { numeric: true }).compare;

/** The files that a pattern with *, ?, [] , {} or ** names, in order. A file's own name is never read as a pattern. */
export async function expandPattern(host: Host, pattern: string): Promise<string[]> {
  const path = absolute(host, pattern);
  const status = await host.files.status(path).catch(() => undefined);
  if (status?.kind === 'file') return [path];
  const parts = status ? ['*.mrc?(.gz)'] : pattern.split('/').filter(Boolean);
  const root = status ? path : pattern.startsWith('/') ? '/' : host.workingFolder;
  const found = [...new Set(await walk(host, root, parts, 0))].sort(byName);
  if (found.length === 0) throw new InputError('no file has this name or fits this pattern.', { file: pattern });
  return found;
}

async function walk(host: Host, path: string, [part, ...rest]: string[], depth: number): Promise<string[]> {
  const status = await host.files.status(path).catch(() => undefined);
  if (part === undefined) return status?.kind === 'file' ? [path] : [];
  if (status?.kind !== 'folder' || depth > MAX_DEPTH) return [];
  if (await host.files.status(join(path, part)).catch(() => undefined))
    return walk(host, join(path, part), rest, depth);

  const isDeep = part === '**';
  const found = isDeep ? await walk(host, path, rest.length > 0 ? rest : ['*'], depth) : [];
  const fits = picomatch(isDeep ? '*' : part);
  for (const name of (await host.files.list(path).catch(() => [])).filter((name) => fits(name))) {
    const below = await walk(host, join(path, name), isDeep ? [part, ...rest] : rest, depth + 1);
    for (const file of below) found.push(file);
  }
  return found;
}
