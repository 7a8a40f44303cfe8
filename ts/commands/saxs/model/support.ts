/** `ewald saxs support`: a mask in the shape of a model. */
import { Option, type Command } from 'commander';
import { InputError } from '../../../errors';
import { stemOf } from '../../../job/context';
import { atomsFile, boxMapFile } from '../../../report/saxs/files';
import { fitsIn } from '../../../saxs/model/box';
import { centred } from '../../../saxs/model/molecule';
import { modelSupport, type SupportOptions } from '../../../saxs/model/support';
import { atomicNumberOf } from '../../../structure/elements';
import { addCommand, numberFlag } from '../../flags';
import type { Host } from '../../../runs/host';
import { Terminal } from '../../terminal';
import { finish, inputPath, openOutput } from '../shared';
import { boxOf, loadAtoms, loadMap, withAtomFlags, withBoxFlags, type AtomFlags, type BoxFlags } from './atoms';

interface Flags extends AtomFlags, BoxFlags {
  surface: SupportOptions['surface'];
  probe?: number;
  ongrid?: string;
  vdw?: number[];
  atomTypes: string[];
  resolution?: number;
  useB?: boolean;
}

/** DENSS grows the atoms by a water molecule, so that the support holds the hydration shell. */
const SHELL_ANGSTROM = 2.8;

function radiiOf({ vdw = [], atomTypes }: Flags): Record<number, number> {
  const elements = atomTypes.map((symbol) => atomicNumberOf(symbol));
  if (elements.includes(undefined) || vdw.length > elements.length) {
    throw new InputError(
      `--vdw needs an element in --atom-types for each radius, but they are: ${atomTypes.join(' ')}.`,
    );
  }
  return Object.fromEntries(vdw.map((radius, index) => [elements[index], radius]));
}

async function run(host: Host, path: string, flags: Flags): Promise<void> {
  const terminal = new Terminal(host, flags);
  if (flags.useB || flags.resolution !== undefined)
    terminal.warn('-r and -b do not change a support. To grow it, use --probe.');
  const given = await loadAtoms(host, path, flags, terminal);
  const atoms = flags.centerOff ? given : centred(given);
  const box = flags.ongrid ? await loadMap(host, flags.ongrid) : boxOf(atoms, flags);
  if (!fitsIn(atoms, box)) terminal.warn('Part of the model lies outside the map. See --center-off.');
  const endings = ['_support.mrc', '_support.pdb', '_support.cif'];
  const output = await openOutput(host, flags, `${stemOf(path)}_pdb`, endings, [path, flags.ongrid]);
  const { surface, probe = surface === 'vdw' ? SHELL_ANGSTROM : undefined } = flags;
  const support = modelSupport(atoms, box, { surface, probeAngstrom: probe, radiiAngstrom: radiiOf(flags) });
  const volume = support.values.reduce((sum, inside) => sum + inside, 0) * box.pixelAngstrom ** 3;
  const files = await output.write([
    boxMapFile('_support.mrc', box, () => support),
    ...(flags.centerOff ? [] : [atomsFile('_support', atoms)]),
  ]);
  const text = `${volume.toFixed(0)} Å³, in ${box.size.join(' × ')} voxels of ${box.pixelAngstrom.toFixed(3)} Å`;
  finish(terminal, { volume, size: box.size, pixelSize: box.pixelAngstrom }, text, files);
}

export function addSupportCommand(saxs: Command, host: Host): void {
  const example = 'saxs support 6lyz.pdb --surface ses --out results';
  const command = addCommand(saxs, 'support [model]', 'a map that is 1 inside a model', example).alias('pdb2support');
  const surface = new Option(
    '--surface <kind>',
    'the atoms’ spheres grown by the probe, or the solvent-excluded surface',
  );
  withBoxFlags(withAtomFlags(command))
    .addOption(surface.choices(['vdw', 'ses']).default('vdw'))
    .option('--probe <Å>', 'the probe’s radius (default: 2.8 for vdw, 1.4 for ses)', numberFlag(0, 20))
    .option('--ongrid <map>', 'use the grid of this map')
    .option('--vdw <radii...>', 'the radii of the atom types', (text, earlier: number[] = []) => [
      ...earlier,
      numberFlag(0.1, 5)(text),
    ])
    .option('--atom-types <symbols...>', 'the elements that --vdw sets', ['H', 'C', 'N', 'O'])
    .addOption(new Option('-r, --resolution <Å>').argParser(numberFlag(0)).hideHelp())
    .addOption(new Option('-b, --use-b').hideHelp())
    .action((argument: string | undefined, flags: Flags) => run(host, inputPath(argument, flags), flags));
}
