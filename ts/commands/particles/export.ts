import { join } from 'pathe';
import { InputError } from '../../errors';
import { decodeText } from '../../formats/text';
import { stemOf } from '../../job/index';
import { isExported, type ExportFormat } from '../../report/exports/index';
import { RESULT_FILE } from '../../report/smap/index';
import { prepareOutputFolder, readInput, writeOutputs } from '../../runs/files';
import type { Host } from '../../runs/host';
import { exportsOf } from '../../runs/exports';
import { absolute } from '../../runs/request';
import type { Terminal } from '../terminal';
import { parseResult, type StoredResult } from './results';

/** A batch keeps its results in MODEL/MICROGRAPH/. */
const BATCH_DEPTH = 2;

export interface ExportChoices {
  outputDir: string;
  exports: ExportFormat[];
  box?: number;
  minScore?: number;
  overwrite?: boolean;
}

async function findResults(host: Host, path: string, depth = 0): Promise<string[]> {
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

async function readResults(
  host: Host,
  paths: string[],
  needsImages: boolean,
): Promise<(StoredResult & { model: string })[]> {
  const results = new Map<string, StoredResult & { model: string; file: string }>();
  for (const path of paths) {
    for (const file of await findResults(host, absolute(host, path))) {
      const result = parseResult(decodeText(await readInput(host, file), file), file);
      const { imageFile, modelFile = '', modelName, control } = result.parameters;
      if (imageFile === undefined)
        throw new InputError('it names no micrograph, so its particles cannot be exported.', { file });
      if (needsImages && !(await host.files.status(imageFile))) {
        throw new InputError(`its micrograph, ${imageFile}, is gone, and a RELION stack is cut from that.`, { file });
      }
      const model = (modelName ?? stemOf(modelFile)) + (control === 'scrambled' ? '_control' : '');
      const twin = results.get(`${model}/${imageFile}`);
      if (twin)
        throw new InputError(`it has the micrograph and model of ${twin.file}. Export only one of them.`, { file });
      results.set(`${model}/${imageFile}`, { ...result, model, file });
    }
  }
  return [...results.values()];
}

export async function exportResults(
  host: Host,
  terminal: Terminal,
  paths: string[],
  choices: ExportChoices,
): Promise<void> {
  const { exports, box, minScore, overwrite = false } = choices;
  const results = await readResults(host, paths, exports.includes('relion'));
  const folder = absolute(host, choices.outputDir);
  const files = exportsOf(host, folder, results, exports, { boxPixels: box, minScore });
  const names = files.map(({ name }) => name);
  await prepareOutputFolder(host, folder, names, overwrite);
  await writeOutputs(host, folder, files);

  const listed = results.flatMap(({ summary }) => summary.particles);
  const chosen = listed.filter((particle) => isExported(particle, minScore)).length;
  const which = minScore === undefined ? 'are significant' : `score at least ${minScore}`;
  terminal.result(
    { searches: results.length, listed: listed.length, particles: chosen, outputDir: folder, files: names },
    `${chosen} of ${listed.length} particles ${which}. Wrote ${names.join(', ')} in ${folder}.`,
  );
}
