/** What a refinement or a local search needs for one micrograph. */
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import { KEY_ENTRIES, type SearchParameters } from '../../formats/parameters/index';
import { defocusOf, loadOptics, Model, plainSettingsOf, type ReadFile } from '../../job/index';
import type { ScorerSettings } from '../../matching/refinement/scorer';
import type { Optics } from '../../matching/settings';
import type { Template } from '../../matching/template/template';
import type { Vector3 } from '../../math/grid';
import { ANGSTROM_PER_NM } from '../../math/units';
import { readInput } from '../../runs/files';
import type { Host } from '../../runs/host';
import type { Terminal } from '../terminal';
import { loadFields, type Fields } from './fields';
import type { ParticleList } from './list';

/** A template's centre does not depend on its voxel, and a coarse one is quick. */
const COARSE_PIXEL_ANGSTROM = 4;

/** A refinement or a local search whose input has been read and checked. */
export interface ListJob extends Fields {
  list: ParticleList;
  model: Model;
  openModel: OpenModel;
  settings: ScorerSettings & { optics: Optics };
  read: ReadFile;
  options: RunOptions;
}

/** Opens a model once for all the lists that use it in the same way. */
export type OpenModel = (parameters: SearchParameters, options: RunOptions) => Promise<Model>;

export function modelOpener(host: Host): OpenModel {
  const opened = new Map<string, Promise<Model>>();
  const shapingKeys = KEY_ENTRIES.filter(([, { group }]) => group === 'Template');
  return (parameters, options) => {
    const key = JSON.stringify(shapingKeys.map(([name]) => parameters[name]));
    if (!opened.has(key))
      opened.set(
        key,
        Model.open(parameters, (path) => readInput(host, path), options),
      );
    return opened.get(key)!;
  };
}

/** Reads a list's image, model and optics. */
export async function openListJob(
  host: Host,
  terminal: Terminal,
  list: ParticleList,
  openModel: OpenModel,
): Promise<ListJob> {
  const read = (path: string): Promise<Uint8Array> => readInput(host, path);
  const options = terminal.runOptions;
  const { parameters } = list;
  const fields = await loadFields(list, read, options);
  const model = await openModel(parameters, options);
  const defocus = defocusOf(parameters, terminal.warn);
  const settings = { ...plainSettingsOf(parameters), optics: await loadOptics(parameters, read), defocus };
  return { ...fields, list, model, openModel, settings, read, options };
}

/**
 * The template's centre, from that of the model that the list was made with. It is `v1` if that is given, and is
 * otherwise known only for two atomic models, which are taken to share their coordinates.
 */
export async function offsetOf(
  { list, model, openModel, options }: ListJob,
  template: Template,
): Promise<Vector3 | undefined> {
  const { v1, modelFile, chains, MW_target, assembly, ncs_flag } = list.parameters;
  if (v1) return v1.map((value) => value * ANGSTROM_PER_NM) as Vector3;
  const earlier = list.origin?.parameters;
  if (earlier?.modelFile === undefined) return undefined;
  const shaping = [earlier.modelFile, earlier.chains, earlier.MW_target, earlier.assembly, earlier.ncs_flag];
  if ([modelFile, chains, MW_target, assembly, ncs_flag].every((value, index) => value === shaping[index]))
    return [0, 0, 0];

  const quiet = { ...options, onNotice: undefined, onProgress: undefined };
  const first = await openModel({ ...earlier, control: 'none' }, quiet);
  if (!first.atoms || !model.atoms) return undefined;
  const { centreAngstrom, radiusAngstrom } = await first.templateAt(COARSE_PIXEL_ANGSTROM, quiet);
  const offset = template.centreAngstrom.map((value, axis) => value - centreAngstrom[axis]) as Vector3;
  const v1Text = `v1 ${offset.map((value) => (value / ANGSTROM_PER_NM).toFixed(3)).join(' ')}`;
  if (Math.hypot(...offset) > radiusAngstrom + template.radiusAngstrom) {
    throw new InputError(
      `${model.name} and ${first.name} do not touch (${v1Text}), so their coordinates seem to differ in frame. Align them, or give v1.`,
    );
  }
  options.onNotice?.({
    level: 'info',
    text: `${model.name} is taken to lie in the frame of ${first.name}: ${v1Text}.`,
  });
  return offset;
}
