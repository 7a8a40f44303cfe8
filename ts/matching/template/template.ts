/** Makes the template that a search looks for, from atoms or from a map, and the potentials that SMAP writes of it. */
import { breathe, type RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import { cutBlock, emptyGrid, type Grid } from '../../math/grid';
import type { Atoms } from '../../structure/atoms';
import { templateFromAtoms } from './from-atoms';
import { templateFromVolume } from './from-volume';
import { interactionConstant } from '../image/optics';
import type { Template, TemplateSettings } from './types';

export type { Template, TemplateSettings };

/** The mean inner potential of vitreous ice. */
const ICE_VOLTS = 4.871;

/** The potential of atoms about its centre of mass, or a volume of any scale with its constant background taken off. */
export async function makeTemplate(
  model: Atoms | Grid,
  settings: TemplateSettings,
  options: RunOptions = {},
): Promise<Template> {
  if (!(settings.pixelAngstrom > 0 && settings.pixelAngstrom < Infinity)) {
    throw new InputError(`The template's pixel must be above 0 Å, not ${settings.pixelAngstrom}.`);
  }
  const progress = (done: number): void => options.onProgress?.({ stage: 'potential', done, total: 1, unit: 'models' });
  progress(0);
  await breathe(options.signal);
  const template =
    'values' in model ? templateFromVolume(model, settings, options) : templateFromAtoms(model, settings, options);
  progress(1);
  return template;
}

/** The potential in ice, in volts. */
export function electrostaticPotential({ volume }: Template): Grid {
  return { ...volume, values: volume.values.map((volts) => volts + ICE_VOLTS) };
}

/** `scatteringPotential` a section at a time, since the whole cube can be the largest thing in a search. */
export function scatteringSections(
  { volume, radiusAngstrom }: Template,
  voltageVolts: number,
  maxEdge: number,
): Omit<Grid, 'values'> & { sections(): Iterable<Float32Array> } {
  const { size, pixelAngstrom } = volume;
  const wanted = 2 * Math.ceil((2.5 * radiusAngstrom) / pixelAngstrom);
  const edge = Math.max(size[0], Math.min(wanted, Math.floor(maxEdge)));
  const [x, y, z] = size.map((length) => (length >> 1) - (edge >> 1));
  const radPerVolt = interactionConstant(voltageVolts) * pixelAngstrom;
  function* sections(): Iterable<Float32Array> {
    for (let section = 0; section < edge; section++) {
      const { values } = cutBlock(volume, [x, y, z + section], [edge, edge, 1]);
      for (let voxel = 0; voxel < values.length; voxel++) values[voxel] = (values[voxel] + ICE_VOLTS) * radPerVolt;
      yield values;
    }
  }
  return { size: [edge, edge, edge], pixelAngstrom, sections };
}

/** The phase shift of each voxel in radians, in a cube of 2.5 diameters: at most `maxEdge` unless the particle needs more. */
export function scatteringPotential(template: Template, voltageVolts: number, maxEdge: number): Grid {
  const { size, pixelAngstrom, sections } = scatteringSections(template, voltageVolts, maxEdge);
  const phases = emptyGrid(size, pixelAngstrom);
  let section = 0;
  for (const values of sections()) phases.values.set(values, values.length * section++);
  return phases;
}
