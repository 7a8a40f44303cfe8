/** `ewald saxs select`: writes some of a model's atoms. */
import type { Command } from 'commander';
import { InputError } from '../../../errors';
import { stemOf } from '../../../job/context';
import { atomsFile } from '../../../report/saxs/files';
import { centred, turned, withHydrogens } from '../../../saxs/model/molecule';
import { addCommand, numberFlag } from '../../flags';
import type { Host } from '../../../runs/host';
import { Terminal } from '../../terminal';
import { finish, inputPath, openOutput } from '../shared';
import { loadAtoms, withAtomFlags, type AtomFlags } from './atoms';

interface Flags extends AtomFlags {
  addHydrogens?: boolean;
  center?: boolean;
  rotate?: number[];
}

export function addSelectCommand(saxs: Command, host: Host): void {
  const example = 'saxs select 6lyz.pdb --remove-residues A:1-5 --center';
  withAtomFlags(addCommand(saxs, 'select [model]', 'write some of a model’s atoms', example))
    .option('--add-hydrogens', 'place the hydrogens')
    .option('--center', 'move the model to the origin')
    .option('--rotate <x,y,z>', 'then turn it by these degrees about x, y and z, in that order', (text) =>
      text.split(',').map(numberFlag()),
    )
    .action(async (argument: string | undefined, flags: Flags) => {
      const terminal = new Terminal(host, flags);
      const path = inputPath(argument, flags);
      if (flags.rotate && flags.rotate.length !== 3) throw new InputError('--rotate takes three angles, as in 0,90,0.');
      let atoms = await loadAtoms(host, path, flags, terminal);
      const output = await openOutput(host, flags, `${stemOf(path)}_out`, ['.pdb', '.cif'], [path]);
      if (flags.addHydrogens) atoms = withHydrogens(atoms, 'auto', terminal.runOptions);
      if (flags.center) atoms = centred(atoms);
      if (flags.rotate) atoms = turned(atoms, flags.rotate);
      finish(terminal, { atoms: atoms.count }, `${atoms.count} atoms`, await output.write([atomsFile('', atoms)]));
    });
}
