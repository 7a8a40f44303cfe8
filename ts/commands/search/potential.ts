import { join } from 'pathe';
import { InputError } from '../../errors';
import { withDefaults } from '../../formats/parameters/index';
import { Model, pixelOf, potentialFiles } from '../../job/index';
import { refuseOtherPotentials } from '../../runs/folder';
import { prepareOutputFolder, readInput, writeOutputs } from '../../runs/files';
import type { Host } from '../../runs/host';
import type { Terminal } from '../terminal';
import { outputFolderOf, type Request } from '../../runs/request';

/** SMAP's calculate_SP. */
export async function writePotentials(
  host: Host,
  terminal: Terminal,
  { parameters }: Request,
  overwrite = false,
): Promise<void> {
  const folder = outputFolderOf(parameters);
  const read = (path: string): Promise<Uint8Array> => readInput(host, path);
  const model = await Model.open(parameters, read, terminal.runOptions);
  if (!model.atoms) {
    throw new InputError('it is a volume already, and can be searched as it is. A potential needs atoms.', {
      file: parameters.modelFile,
    });
  }
  const pixelAngstrom = await pixelOf(parameters, read, terminal.runOptions);
  await prepareOutputFolder(host, folder, [], true);
  const template = await model.templateAt(pixelAngstrom, terminal.runOptions);
  const outputs = potentialFiles(model, template, parameters);
  if (!overwrite) await refuseOtherPotentials(host, folder, outputs);
  await writeOutputs(host, folder, outputs);
  const files = outputs.map(({ name }) => join(folder, name));
  const { radiusAngstrom: radius, centreAngstrom: centre } = template;
  const kilovolts = withDefaults(parameters).V_acc / 1000;
  terminal.result(
    { atoms: model.atoms.count, pixelSize: pixelAngstrom, kilovolts, radius, centre, files },
    `Wrote ${files.join(', ')}.`,
  );
}
