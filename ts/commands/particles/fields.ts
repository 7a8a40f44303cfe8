/** The images that a list's particles are scored in: their micrograph, or the sections of their stack side by side. */
import { InputError } from '../../errors';
import { readMrc } from '../../formats/mrc/index';
import { warnerOf } from '../../job/context';
import { loadImage, pixelOf, type ReadFile } from '../../job/index';
import type { RunOptions } from '../../compute/runtime';
import { stripOf } from '../../matching/stack/strip';
import type { Pose } from '../../matching/result';
import type { Grid } from '../../math/grid';
import type { ParticleList } from './list';

const SECTIONS_PER_FIELD = 8;

export interface Field {
  image: Grid;
  /** `left` is where the particle's own section begins in the image, or 0. */
  particles: { listed: ParticleList['particles'][number]; pose: Pose; left: number }[];
  /** The share of the pixels that are image, and not the filling of a box that reaches past its micrograph's edge. */
  liveShare?: number;
}

export interface Fields {
  /** Of the micrograph, or of one section. */
  size: [number, number];
  pixelAngstrom: number;
  fields: Field[];
}

function micrographField(image: Grid, { particles, file }: ParticleList): Field {
  const placed = particles.map((listed) => {
    const { pixels = [0, 0], offsetAngstrom, pixelAngstrom = image.pixelAngstrom, rotation, defocus } = listed;
    const [x, y] = pixels.map((start, axis) => start + offsetAngstrom[axis] / pixelAngstrom);
    // A second body may have its centre a little outside.
    if ([x, y].some((position, axis) => Math.abs(position / image.size[axis] - 0.5) > 0.75)) {
      const cause = `particle ${listed.row} lies at ${x.toFixed(0)}, ${y.toFixed(0)}, far outside the image of ${image.size[0]} × ${image.size[1]}.`;
      throw new InputError(`${cause} Is it the same micrograph, at the same binning?`, { file });
    }
    return { listed, pose: { x, y, rotation, defocus }, left: 0 };
  });
  return { image, particles: placed };
}

function stackField(stack: Grid, particles: ParticleList['particles']): Field {
  const placed = particles.map((listed, index) => {
    const left = index * stack.size[0];
    const [x, y] = listed.offsetAngstrom.map((offset, axis) => (stack.size[axis] >> 1) + offset / stack.pixelAngstrom);
    return { listed, pose: { x: left + x, y, rotation: listed.rotation, defocus: listed.defocus }, left };
  });
  const sections = particles.map(({ section }) => section!);
  return { ...stripOf(stack, sections), particles: placed };
}

export async function loadFields(list: ParticleList, read: ReadFile, options: RunOptions): Promise<Fields> {
  const { parameters, particles } = list;
  const { patchFile: file } = parameters;
  if (file === undefined) {
    const image = await loadImage(parameters, read, options);
    const earlier = list.origin?.summary.image.size.join(' × ');
    if (earlier && earlier !== image.size.slice(0, 2).join(' × ')) {
      throw new InputError(`it is not the image of ${earlier} pixels that the particles were found in.`, {
        file: parameters.imageFile,
      });
    }
    return {
      size: [image.size[0], image.size[1]],
      pixelAngstrom: image.pixelAngstrom,
      fields: [micrographField(image, list)],
    };
  }

  const bytes = await read(file);
  const pixelAngstrom = await pixelOf(
    { ...parameters, imageFile: file, ctfFile: undefined },
    async () => bytes,
    options,
  );
  const stack = { ...readMrc(bytes, file), pixelAngstrom };
  const missing = particles.find(
    ({ section = NaN }) => !(Number.isInteger(section) && section >= 0 && section < stack.size[2]),
  );
  if (missing)
    throw new InputError(`it has ${stack.size[2]} sections, and none for particle ${missing.row} of ${list.file}.`, {
      file,
    });
  if (parameters.invert_flag && parameters.imageFile === file) stack.values = stack.values.map((value) => -value);
  else if (parameters.invert_flag) warnerOf(options)('invert_flag is ignored: a stack must have its particles dark.');
  // Even shares, so that no field is whitened on one section's noise alone.
  const count = Math.ceil(particles.length / SECTIONS_PER_FIELD);
  const start = (index: number): number => Math.round((index * particles.length) / count);
  const fields = Array.from({ length: count }, (_, index) =>
    stackField(stack, particles.slice(start(index), start(index + 1))),
  );
  return { size: [stack.size[0], stack.size[1]], pixelAngstrom, fields };
}
