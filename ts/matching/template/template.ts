import { breathe, type RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import { resizeAboutCentre, type Grid, type Vector3 } from '../../math/grid';
import type { Atoms } from '../../structure/atoms';
import { templateFromAtoms } from './from-atoms';
import { templateFromVolume } from './from-volume';
import { interactionConstant } from '../image/optics';

/** What is searched for. */
export interface Template {
  /** A cube with no background, whose voxel floor(n/2) is the particle's origin. In volts, if made from atoms. */
  volume: Grid;
  /** How far the particle reaches from its origin. */
  radiusAngstrom: number;
  /** The origin, in the model's coordinates. */
  centreAngstrom: Vector3;
  /** Set for a scrambled template, which is not expected to have the model's symmetry. */
  isControl?: boolean;
}

export interface TemplateSettings {
  /** The voxel for atoms, usually the image's pixel. A volume keeps its own. */
  pixelAngstrom: number;
  /** In Å², for every atom; or each atom's own. 0 by default. */
  bFactor?: number | 'model';
  /** Multiplies the atoms' own B-factors. */
  bFactorScale?: number;
  /** 1 for each atom to leave out. The origin stays that of the whole model. */
  omitted?: Uint8Array;
}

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
    'values' in model ? templateFromVolume(model, settings, options) : templateFromAtoms(model, settings);
  progress(1);
  return template;
}

/** The potential in ice, in volts. */
export function electrostaticPotential({ volume }: Template): Grid {
  return { ...volume, values: volume.values.map((volts) => volts + ICE_VOLTS) };
}

/** The phase shift of each voxel in radians, in a cube of 2.5 diameters: at most `maxEdge` unless the particle needs more. */
export function scatteringPotential({ volume, radiusAngstrom }: Template, voltageVolts: number, maxEdge: number): Grid {
  const wanted = 2 * Math.ceil((2.5 * radiusAngstrom) / volume.pixelAngstrom);
  const edge = Math.max(volume.size[0], Math.min(wanted, Math.floor(maxEdge)));
  const phases = resizeAboutCentre(volume, [edge, edge, edge]);
  const radPerVolt = interactionConstant(voltageVolts) * volume.pixelAngstrom;
  for (let voxel = 0; voxel < phases.values.length; voxel++)
    phases.values[voxel] = (phases.values[voxel] + ICE_VOLTS) * radPerVolt;
  return phases;
}
