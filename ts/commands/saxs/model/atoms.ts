/** The flags that read, select and place a model, and its box. */
import { Option, type Command } from 'commander';
import { InputError } from '../../../errors';
import { readMolecule, type MoleculeOptions } from '../../../formats/model/molecule';
import { readVolume } from '../../../formats/mrc/index';
import type { Grid } from '../../../math/grid';
import { boxAround, type Box } from '../../../saxs/model/box';
import { checkAtoms } from '../../../saxs/model/molecule';
import { selectAtoms, type AtomChoice } from '../../../saxs/model/select';
import type { Atoms } from '../../../structure/atoms';
import { readInput } from '../../../runs/files';
import { integerFlag, numberFlag } from '../../flags';
import type { Host } from '../../../runs/host';
import type { Terminal } from '../../terminal';
import { withIdleFlags, withInputFlag, withOutputFlags, type FileFlags } from '../shared';
import { alsoSpelt } from '../spelling';

export interface AtomFlags extends FileFlags, AtomChoice, Pick<MoleculeOptions, 'assembly' | 'models' | 'water'> {
  readRadii?: boolean;
}

export interface BoxFlags {
  side?: number;
  voxel?: number;
  nsamples?: number;
  centerOff?: boolean;
}

const words = (text: string): string[] => text.match(/[^\s,]+/g) ?? [];

export function withAtomFlags(command: Command): Command {
  const models = new Option('--models <which>', 'auto joins a PDB file’s models if they stand side by side');
  withOutputFlags(withInputFlag(command))
    .option('--assembly <name>', 'build this biological assembly, usually 1')
    .addOption(models.choices(['auto', 'first', 'all']).default('auto'))
    .option('--water', 'keep the file’s water')
    .option('--chains <list>', 'keep only these chains, as in A,B', words)
    .option('--remove-chains <list>', 'leave out these chains', words)
    .option('--remove-residues <list>', 'these residues, as in A:1-10,B:7', words)
    .option('--remove-residue-names <list>', 'residues of these names', words)
    .option('--remove-atom-names <list>', 'atoms of these names', words)
    .option('--remove-elements <list>', 'atoms of these elements', words)
    .option('--remove-atoms <list>', 'the atoms at these places, counted from 1', (text) =>
      words(text).map(integerFlag(1)),
    );
  withIdleFlags(command, '--ignore-waters', '--ignore-waters-on', '--iw-on');
  return alsoSpelt(command, { '-iw_off': '--water', '--ignore_waters_off': '--water' });
}

export async function loadAtoms(host: Host, path: string, flags: AtomFlags, terminal: Terminal): Promise<Atoms> {
  const { assembly, models, water, readRadii: rawOccupancies } = flags;
  const all = readMolecule(await readInput(host, path), path, {
    assembly,
    models,
    water,
    rawOccupancies,
    onWarning: terminal.warn,
  });
  const atoms = selectAtoms(all, flags);
  checkAtoms(atoms);
  return atoms;
}

export async function loadMap(host: Host, path: string): Promise<Grid & Box> {
  const map = readVolume(await readInput(host, path), path);
  if (!(map.pixelAngstrom > 0)) throw new InputError('its header gives no voxel size.', { file: path });
  return map;
}

export function withBoxFlags(command: Command): Command {
  command
    .option('-s, --side <Å>', 'the map’s side (default: three times the longest distance)', numberFlag(1))
    .option('-v, --voxel <Å>', 'its voxel (default: 1, or what gives 256 an edge)', numberFlag(0.05))
    .option('-n, --nsamples <count>', 'its voxels along an edge', integerFlag(2))
    .option('--center-off', 'keep the model’s own frame, where otherwise it is moved to the origin');
  return alsoSpelt(withIdleFlags(command, '--center-on', '--c-on'), { '-c_off': '--center-off' });
}

export function boxOf(atoms: Atoms, { side, voxel, nsamples }: BoxFlags): Box {
  return boxAround(atoms, { sideAngstrom: side, voxelAngstrom: voxel, edge: nsamples });
}
