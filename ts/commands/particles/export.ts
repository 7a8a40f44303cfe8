/** `ewald export`: the particles of finished runs, for other programs. */
import { InputError } from '../../errors';
import { stemOf, type Warn } from '../../job/context';
import { cistemObstacle } from '../../report/exports/cistem';
import { EXPORT_FORMATS, isExported, type ExportFormat } from '../../report/exports/index';
import { prepareOutputFolder, writeOutputs } from '../../runs/files';
import type { Host } from '../../runs/host';
import { exportsOf } from '../../runs/exports';
import { absolute } from '../../runs/request';
import type { Terminal } from '../terminal';
import { checkImageUnchanged, findResults, readResult, type StoredResult } from './results';

export interface ExportChoices {
  outputDir: string;
  exports?: ExportFormat[];
  box?: number;
  minScore?: number;
  overwrite?: boolean;
}

async function readResults(
  host: Host,
  terminal: Terminal,
  paths: string[],
  formats: readonly ExportFormat[],
): Promise<(StoredResult & { model: string })[]> {
  const results = new Map<string, StoredResult & { model: string }>();
  for (const path of paths) {
    for (const file of await findResults(host, absolute(host, path))) {
      const result = await readResult(host, file);
      const { imageFile, modelFile = '', modelName, control } = result.parameters;
      if (imageFile === undefined)
        throw new InputError('it names no micrograph, so its particles cannot be exported.', { file });
      if (await host.files.status(imageFile)) {
        await checkImageUnchanged(host, result, terminal.warn, 'Put the earlier file back, or search again.');
      } else if (formats.includes('relion')) {
        throw new InputError(`its micrograph, ${imageFile}, is gone, and a RELION stack is cut from that.`, { file });
      }
      const model = (modelName ?? stemOf(modelFile)) + (control === 'scrambled' ? '_control' : '');
      const twin = results.get(`${model}/${imageFile}`);
      if (twin)
        throw new InputError(`it has the micrograph and model of ${twin.file}. Export only one of them.`, { file });
      results.set(`${model}/${imageFile}`, { ...result, model });
    }
  }
  return [...results.values()];
}

/** All formats, less cisTEM's where it could not read the list. */
function possibleFormats(results: StoredResult[], warn: Warn): ExportFormat[] {
  const obstacle = results
    .map(({ summary, parameters: { imageFile = '' } }) =>
      cistemObstacle(
        imageFile,
        summary.particles.some(({ section }) => section),
      ),
    )
    .find(Boolean);
  if (obstacle) warn(`No list is written for cisTEM. ${obstacle}.`);
  return EXPORT_FORMATS.filter((format) => format !== 'cistem' || !obstacle);
}

export async function exportResults(
  host: Host,
  terminal: Terminal,
  paths: string[],
  choices: ExportChoices,
): Promise<void> {
  const { box, minScore, overwrite = false } = choices;
  const results = await readResults(host, terminal, paths, choices.exports ?? EXPORT_FORMATS);
  const exports = choices.exports ?? possibleFormats(results, terminal.warn);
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
