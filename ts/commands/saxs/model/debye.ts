/** `ewald saxs debye`: the profile of atoms or beads in vacuum. */
import type { Command } from 'commander';
import { stemOf } from '../../../job/context';
import { calculatedCurveFile } from '../../../report/saxs/files';
import { debyeProfile } from '../../../saxs/model/debye';
import { withHydrogens } from '../../../saxs/model/molecule';
import { defaultQ } from '../../../saxs/model/profile';
import { addCommand, numberFlag } from '../../flags';
import type { Host } from '../../../runs/host';
import { Terminal } from '../../terminal';
import { gridOf, withGridFlags, type GridFlags } from '../q-grid';
import { finish, inputPath, openOutput } from '../shared';
import { loadAtoms, withAtomFlags, type AtomFlags } from './atoms';

interface Flags extends AtomFlags, GridFlags {
  addHydrogens?: boolean;
  globalB?: number;
}

export function addDebyeCommand(saxs: Command, host: Host): void {
  const summary = 'the profile of atoms or beads in vacuum, by Debye’s sum';
  const command = addCommand(saxs, 'debye [model]', summary, 'saxs debye 6lyz.pdb --qmax 1');
  withGridFlags(withAtomFlags(command), 'the last q (default: 0.5)')
    .option('--add-hydrogens', 'place the hydrogens first')
    .option('-B, --global-b <Å²>', 'blur all atoms by this B-factor', numberFlag(0))
    .action(async (argument: string | undefined, flags: Flags) => {
      const terminal = new Terminal(host, flags);
      const path = inputPath(argument, flags);
      const given = await loadAtoms(host, path, flags, terminal);
      const q = await gridOf(host, flags, defaultQ());
      const output = await openOutput(host, flags, `${stemOf(path)}_debye`, ['.dat'], [flags.qfile]);
      const atoms = flags.addHydrogens ? withHydrogens(given, 'auto', terminal.runOptions) : given;
      const curve = await debyeProfile(atoms, q, { ...terminal.runOptions, bFactor: flags.globalB });
      const files = await output.write([calculatedCurveFile('.dat', curve, 'Debye sum, in vacuum.')]);
      finish(terminal, { atoms: atoms.count, points: q.length }, `${atoms.count} atoms, at ${q.length} points`, files);
    });
}
