/** Runs work on each of many images, with a folder for each as in a batch, and gathers their particles. */
import { join } from 'pathe';
import { InputError } from '../../errors';
import type { SearchParameters } from '../../formats/parameters/index';
import type { ExportFormat, ParticleSet } from '../../report/exports/index';
import { formatTable } from '../../report/text';
import { folderNamer } from '../../runs/batch/plan';
import { exportsOf } from '../../runs/exports';
import { writeOutputs } from '../../runs/files';
import type { Host } from '../../runs/host';
import { outputFolderOf } from '../../runs/request';
import type { Terminal } from '../terminal';

const MAX_TABLE_ROWS = 30;

interface Part {
  parameters: SearchParameters;
}

/** Gives each part the folder MODEL/IMAGE inside its outputDir. The exports are made later, of all together. */
export function inOwnFolders<Each extends Part>(parts: Each[]): (Each & { folder: string })[] {
  const modelName = folderNamer([]);
  const imageName = folderNamer([]);
  return parts.map((part) => {
    const { modelFile = '', imageFile = '' } = part.parameters;
    const folder = `${modelName(modelFile)}/${imageName(imageFile)}`;
    const outputDir = join(outputFolderOf(part.parameters), folder);
    return { ...part, folder, parameters: { ...part.parameters, outputDir, exports: undefined } };
  });
}

/** A part whose input is at fault is reported, and the others go on. `whole` names the folder and the exports. */
export async function runParts<Each extends Part & { folder: string }>(
  host: Host,
  terminal: Terminal,
  whole: SearchParameters,
  parts: Each[],
  work: (part: Each) => Promise<ParticleSet>,
): Promise<void> {
  const finished: { folder: string; model: string; summary: ParticleSet; parameters: SearchParameters }[] = [];
  for (const [index, part] of parts.entries()) {
    const { folder, parameters } = part;
    terminal.info(`[${index + 1}/${parts.length}] ${folder}`);
    try {
      finished.push({ folder, model: folder.split('/')[0], parameters, summary: await work(part) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      terminal.warn(`${folder} is left out: ${error.message}`);
    }
  }

  const outputDir = outputFolderOf(whole);
  const formats = new Set<ExportFormat>(['csv', ...(whole.exports ?? [])]);
  await writeOutputs(host, outputDir, exportsOf(host, outputDir, finished, [...formats]));
  const images = finished.map(({ folder, parameters, summary: { particles } }) => ({
    image: parameters.imageFile,
    folder,
    particles: particles.length,
    significant: particles.filter(({ significant }) => significant).length,
  }));
  const rows = images.map(({ significant, particles, folder }) => [`${significant}`, `${particles}`, folder]);
  const table = formatTable([['significant', 'listed', 'folder'], ...rows.slice(0, MAX_TABLE_ROWS)]);
  const closing = `${finished.length} of ${parts.length} images are in ${outputDir}/particles.csv.`;
  terminal.result({ outputDir, images }, `${table}\n${closing}`);
  const failed = parts.length - finished.length;
  if (failed > 0) {
    throw new InputError(`${failed} of ${parts.length} images failed, as told above. The others' results are written.`);
  }
}
