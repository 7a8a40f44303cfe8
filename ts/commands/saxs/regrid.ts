/** `ewald saxs regrid`: a profile at other q. */
import type { Command } from 'commander';
import { writeProfile } from '../../formats/profile/write';
import { stemOf } from '../../job/context';
import { smoothCurveFile } from '../../report/saxs/files';
import { regridProfile } from '../../saxs/regrid';
import { sasrec } from '../../saxs/sasrec/fit';
import { addCommand, numberFlag } from '../flags';
import type { Host } from '../../runs/host';
import { Terminal } from '../terminal';
import { gridOf, withGridFlags, type GridFlags } from './q-grid';
import * as shared from './shared';
import { alsoSpelt } from './spelling';

interface Flags extends shared.FileFlags, shared.ProfileFlags, GridFlags {
  useSasrec?: boolean;
  dmax?: number;
}

async function run(host: Host, path: string, flags: Flags): Promise<void> {
  const terminal = new Terminal(host, flags);
  const { file, profile } = await shared.loadProfile(host, path, flags, terminal);
  const q = await gridOf(host, flags, profile.q);
  const output = await shared.openOutput(host, flags, `${stemOf(path)}.regrid`, ['.dat'], [path, flags.qfile]);
  const regridded = flags.useSasrec
    ? smoothCurveFile('.dat', sasrec(profile, { dmaxAngstrom: flags.dmax ?? file.dmaxAngstrom }), q)
    : { name: '.dat', content: writeProfile(regridProfile(profile, q), ['Interpolated. q in 1/A.']) };
  const qRange = [q[0], q[q.length - 1]];
  if (flags.useSasrec && qRange[1] > profile.q.at(-1)!)
    terminal.warn('Beyond the last measured q, the curve is a guess.');
  const text = `${q.length} points from ${qRange.map((at) => at.toPrecision(4)).join(' to ')} 1/Å`;
  shared.finish(terminal, { points: q.length, qRange }, text, await output.write([regridded]), file.qUnit);
}

export function addRegridCommand(saxs: Command, host: Host): void {
  const command = addCommand(
    saxs,
    'regrid [profile]',
    'a profile at other q',
    'saxs regrid lysozyme.dat --qmax 0.25 --nq 100',
  );
  withGridFlags(shared.withOutputFlags(shared.withProfileFlags(shared.withInputFlag(command))))
    .option('--use-sasrec', 'write the smooth curve of Sasrec, which can also run past the data')
    .option('-d, --dmax <Å>', 'its Dmax (default: from the file, or estimated)', numberFlag(1, 1e5));
  alsoSpelt(shared.withIdleFlags(command, '--plot-on', '--plot-off'), { '-D': '--dmax' }).action(
    (argument: string | undefined, flags: Flags) => run(host, shared.inputPath(argument, flags), flags),
  );
}
