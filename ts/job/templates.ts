import { breathe, type RunOptions } from '../compute/runtime';
import { InputError } from '../errors';
import { streamMrc } from '../formats/mrc/index';
import type { SearchParameters } from '../formats/parameters/index';
import { writeRotations } from '../formats/rotations';
import { completeSettings } from '../matching/plan/check';
import { orientationsOf } from '../matching/plan/orientations';
import { projectTemplate } from '../matching/template/project';
import type { Grid } from '../math/grid';
import type { OutputFile } from '../report/output-file';
import { warnerOf, type ReadFile } from './context';
import { pixelOf } from './image';
import { withCtfFile } from './imaging';
import { loadSettings } from './load';
import { Model } from './model';
import { defocusOf } from './settings';

const MAX_STACK_BYTES = 2 ** 34;

/** What SMAP writes when there is no image: the template at each orientation, with the CTF if there is a defocus. */
export async function templateStack(
  given: SearchParameters,
  read: ReadFile,
  options: RunOptions,
): Promise<{ count: number; files: OutputFile[] }> {
  const parameters = await withCtfFile(given, read, warnerOf(options));
  const defocus = parameters.defocus && defocusOf(parameters, warnerOf(options));
  const inFocus = { firstAngstrom: 0, secondAngstrom: 0, angleRad: 0 };
  const loaded = await loadSettings(parameters, read, options);
  if (!loaded.orientations) {
    throw new InputError('imageFile is missing. Give the micrograph to search, or angle_inc to write the templates.');
  }
  const settings = completeSettings({ ...loaded, defocus: defocus ?? inFocus });
  const orientations = orientationsOf(settings);
  const { count } = orientations;
  const pixelAngstrom = settings.searchPixelAngstrom ?? (await pixelOf(parameters, read, options));
  const template = await (await Model.open(parameters, read, options)).templateAt(pixelAngstrom, options);
  const project = (index: number): Grid =>
    projectTemplate(template, orientations.at(index), { optics: settings.optics, defocus });

  const { size, values } = project(0);
  if (count * values.byteLength > MAX_STACK_BYTES) {
    const need = `${count.toLocaleString('en')} templates, over the limit of ${MAX_STACK_BYTES / 2 ** 30} GiB`;
    throw new InputError(`imageFile is missing. Without it the templates are written, but that would be ${need}.`);
  }
  async function* sections(): AsyncIterable<Float32Array> {
    for (let index = 0; index < count; index++) {
      if (index % 64 === 0) await breathe(options.signal);
      yield project(index).values;
      options.onProgress?.({ stage: 'templates', done: index + 1, total: count, unit: 'templates' });
    }
  }
  const stack = (): AsyncIterable<Uint8Array> =>
    streamMrc({ size: [size[0], size[1], count], pixelAngstrom }, sections, { stack: true, statistics: false });
  return {
    count,
    files: [
      { name: 'search_templates.mrc', content: stack },
      { name: 'rotations.txt', content: () => writeRotations(orientations) },
    ],
  };
}
