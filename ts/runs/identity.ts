/** Tells whether stored work belongs to a job. */
import { bytesToHex } from '@noble/hashes/utils.js';
import { join } from 'pathe';
import {
  FILE_KEYS,
  KEY_ENTRIES,
  parseParameters,
  withDefaults,
  type SearchParameters,
} from '../formats/parameters/index';
import { RESULT_FILE, SearchSummary } from '../report/summary';
import { readInput } from './files';
import type { Host } from './host';
import { readJson } from './json-file';
import { outputFolderOf } from './request';

/** These say where and how results are written, and change none of them. */
const PRESENTATION = new Set([
  ...KEY_ENTRIES.flatMap(([name, key]) => (key.group === 'Job' ? [name] : [])),
  'modelName',
]);

/** A digest of the settings and of the input files' contents, wherever those lie. */
export function fingerprintOf(host: Host, parameters: SearchParameters): Promise<string> {
  return digestParameters(parameters, (path) => digestOfFile(host, path));
}

export async function digestOfFile(host: Host, path: string): Promise<string> {
  return digest(await readInput(host, path));
}

/** A digest of the settings and of the input files' paths, sizes and times. It saves reading a whole data set again. */
export function stampOf(host: Host, parameters: SearchParameters): Promise<string> {
  return digestParameters(parameters, async (path) => [path, await host.files.status(path).catch(() => undefined)]);
}

export function readSummary(host: Host, folder: string): Promise<SearchSummary | undefined> {
  return readJson(host, join(folder, RESULT_FILE), SearchSummary);
}

export async function belongsTo(host: Host, { job }: SearchSummary, parameters: SearchParameters): Promise<boolean> {
  if (!job) return false;
  return job.stamp === (await stampOf(host, parameters)) || job.fingerprint === (await fingerprintOf(host, parameters));
}

/** The result in the job's folder, if it is this job's and as full as is asked for. */
export async function finishedResult(host: Host, parameters: SearchParameters): Promise<SearchSummary | undefined> {
  const folder = outputFolderOf(parameters);
  const summary = await readSummary(host, folder);
  if (!summary?.job || !(await belongsTo(host, summary, parameters))) return undefined;
  const [asked, done] = [parameters, parseParameters(summary.job.parameters, RESULT_FILE).parameters].map(withDefaults);
  if (asked.full_output_flag && !done.full_output_flag) return undefined;
  return (await host.files.status(join(folder, 'list_final.txt'))) && summary;
}

/** The keys whose values differ between two jobs, for a message. Files count by content, so their paths are left out. */
export function differingKeys(a: SearchParameters, b: SearchParameters): string[] {
  const show = (value: unknown, isFile: boolean): string => String(isFile ? value === undefined : value);
  return KEY_ENTRIES.filter(
    ([name, { kind }]) => !PRESENTATION.has(name) && show(a[name], kind === 'file') !== show(b[name], kind === 'file'),
  ).map(([name]) => name);
}

async function digestParameters(
  parameters: SearchParameters,
  describeFile: (path: string) => Promise<unknown>,
): Promise<string> {
  const entries: [string, unknown][] = [];
  for (const name of KEY_ENTRIES.map(([name]) => name).sort()) {
    const value = parameters[name];
    if (value === undefined || PRESENTATION.has(name)) continue;
    entries.push([name, (FILE_KEYS as string[]).includes(name) ? await describeFile(value as string) : value]);
  }
  return digest(new TextEncoder().encode(JSON.stringify(entries)));
}

async function digest(bytes: Uint8Array): Promise<string> {
  return bytesToHex(new Uint8Array(await crypto.subtle.digest('SHA-256', bytes as Uint8Array<ArrayBuffer>)));
}
