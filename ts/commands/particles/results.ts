/** The result.json of a search, a refinement or a local search, read back. */
import { join } from 'pathe';
import { InputError } from '../../errors';
import { parseParameters, type SearchParameters } from '../../formats/parameters/index';
import { decodeText } from '../../formats/text';
import type { Warn } from '../../job/context';
import { ParticleSet } from '../../report/exports/index';
import { RESULT_FILE } from '../../report/summary';
import { readInput } from '../../runs/files';
import type { Host } from '../../runs/host';
import { digestOfFile, fingerprintOf, stampOf } from '../../runs/identity';

/** A batch keeps its results in MODEL/MICROGRAPH/. */
const BATCH_DEPTH = 2;

export interface StoredResult {
  file: string;
  summary: ParticleSet;
  /** Those of the run that wrote it. */
  parameters: SearchParameters;
}

export function parseResult(text: string, file: string): StoredResult {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw new InputError('it is not valid JSON. Is it cut short?', { file });
  }
  const { data: summary, error } = ParticleSet.safeParse(json);
  if (!summary) {
    const place = error.issues[0].path.join('.');
    throw new InputError(`it is not a result.json that this version reads: "${place}" is missing or wrong.`, { file });
  }
  const { parameters } = summary.job ? parseParameters(summary.job.parameters, file) : { parameters: {} };
  return { file, summary, parameters };
}

export async function readResult(host: Host, file: string): Promise<StoredResult> {
  return parseResult(decodeText(await readInput(host, file), file), file);
}

/** A file stands for itself, and a folder for its result.json or else those of its batch. */
export async function findResults(host: Host, path: string, depth = 0): Promise<string[]> {
  if ((await host.files.status(path))?.kind !== 'folder') return depth === 0 ? [path] : [];
  const names = (await host.files.list(path)).sort();
  if (names.includes(RESULT_FILE)) return [join(path, RESULT_FILE)];
  const found: string[] = [];
  for (const name of depth < BATCH_DEPTH ? names : [])
    found.push(...(await findResults(host, join(path, name), depth + 1)));
  if (found.length === 0 && depth === 0)
    throw new InputError(`it holds no ${RESULT_FILE}. Has the search finished?`, { file: path });
  return found;
}

/** Refuses a micrograph that is no longer the file that the particles were found in. */
export async function checkImageUnchanged(
  host: Host,
  { file, summary: { job }, parameters }: StoredResult,
  warn: Warn,
  remedy: string,
): Promise<void> {
  const { imageFile } = parameters;
  if (!job || imageFile === undefined || job.stamp === (await stampOf(host, parameters))) return;
  if (job.imageDigest !== undefined) {
    if (job.imageDigest === (await digestOfFile(host, imageFile))) return;
    throw new InputError(`it has changed since the particles of ${file} were found in it. ${remedy}`, {
      file: imageFile,
    });
  }
  // The first release kept only one digest, of all the input files.
  const fingerprint = await fingerprintOf(host, parameters).catch(() => undefined);
  if (job.fingerprint && fingerprint && job.fingerprint !== fingerprint) {
    warn(`An input of ${file} has changed since that search. If it is the micrograph, the positions are wrong.`);
  }
}
