/** `ewald saxs hypred`: HyPred's predicted hydration as maps. */
import type { Command } from 'commander';
import { readHypred } from '../../../formats/hypred';
import { stemOf } from '../../../job/context';
import { boxMapFile } from '../../../report/saxs/files';
import { readInput } from '../../../runs/files';
import type { Host } from '../../../runs/host';
import { describeBox } from '../../../saxs/density/maps/checks';
import { addCommand } from '../../flags';
import { Terminal } from '../../terminal';
import { finish, inputPath, openOutput, withInputFlag, withOutputFlags, type FileFlags } from '../shared';

async function run(host: Host, path: string, flags: FileFlags): Promise<void> {
  const { protein, water, originAngstrom, cubes } = readHypred(await readInput(host, path), path);
  const output = await openOutput(host, flags, `${stemOf(path)}_hypred`, ['_protein.mrc', '_H2O.mrc'], [path]);
  const { size, pixelAngstrom } = water;
  const box = { size, pixelAngstrom, originAngstrom };
  const files = await output.write([
    boxMapFile('_protein.mrc', box, () => protein),
    boxMapFile('_H2O.mrc', box, () => water),
  ]);
  const text = `${cubes} cubes, in ${describeBox(box)}`;
  finish(new Terminal(host, flags), { cubes, size, pixelSize: pixelAngstrom }, text, files);
}

export function addHypredCommand(saxs: Command, host: Host): void {
  const summary = 'maps of the hydration that HyPred predicts, and of the solvent that the protein displaces';
  const command = addCommand(saxs, 'hypred [file]', summary, 'saxs hypred cubes.pdb --out results').alias('hypred2mrc');
  withOutputFlags(withInputFlag(command)).action((argument: string | undefined, flags: FileFlags) =>
    run(host, inputPath(argument, flags), flags),
  );
}
