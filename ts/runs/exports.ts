/** Makes the exports of finished searches, whose micrographs are on disk. */
import { type SearchParameters } from '../formats/parameters/index';
import { loadImage, pathFrom, stemOf } from '../job/index';
import { exportFiles, type ExportFormat, type ExportOptions, type ParticleSet } from '../report/exports/index';
import type { OutputFile } from '../report/output-file';
import { RESULT_FILE, type SearchSummary } from '../report/summary';
import { readInput, writeOutputs } from './files';
import type { Host } from './host';
import { outputFolderOf } from './request';

interface FinishedSearch {
  summary: ParticleSet;
  parameters: SearchParameters;
  /** The model's name; by default, that of its file. */
  model?: string;
}

/** The exports of searches that have finished, to be written in `folder`. */
export function exportsOf(
  host: Host,
  folder: string,
  searches: FinishedSearch[],
  formats: ExportFormat[],
  options: ExportOptions = {},
): OutputFile[] {
  const sources = searches.map(({ summary, parameters, model }) => ({
    summary,
    micrograph: pathFrom(host.workingFolder, parameters.imageFile ?? ''),
    absoluteMicrograph: parameters.imageFile,
    model: model ?? parameters.modelName ?? stemOf(parameters.modelFile ?? ''),
    image: () =>
      loadImage(
        { ...parameters, exports: undefined, aPerPix: summary.image.pixelSize },
        (path) => readInput(host, path),
        {},
      ),
  }));
  return exportFiles(sources, formats, { ...options, stackFolder: pathFrom(host.workingFolder, folder) });
}

/** Writes the exports that a finished search was run without. */
export async function addExports(
  host: Host,
  summary: SearchSummary,
  parameters: SearchParameters,
): Promise<SearchSummary> {
  const { job } = summary;
  const folder = outputFolderOf(parameters);
  const added = exportsOf(host, folder, [{ summary, parameters }], parameters.exports ?? []).filter(
    ({ name }) => !job?.files.includes(name),
  );
  if (!job || added.length === 0) return summary;
  const updated = { ...summary, job: { ...job, files: [...job.files, ...added.map(({ name }) => name)] } };
  await writeOutputs(host, folder, [...added, { name: RESULT_FILE, content: `${JSON.stringify(updated, null, 2)}\n` }]);
  return updated;
}
