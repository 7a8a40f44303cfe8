/** `ewald saxs chi2`: how well a calculated curve fits a profile. */
import type { Command } from 'commander';
import { readAnyProfile } from '../../formats/profile/read-any';
import { showNumber } from '../../report/saxs/summary';
import { pickPoints, checkProfile } from '../../saxs/clean';
import { compareCurve } from '../../saxs/compare';
import { shannonInterpolation } from '../../saxs/regrid';
import { readInput } from '../../runs/files';
import { addCommand, numberFlag } from '../flags';
import type { Host } from '../../runs/host';
import { Terminal, type CommonFlags } from '../terminal';
import { finish, loadProfile, withProfileFlags, type ProfileFlags } from './shared';

interface Flags extends CommonFlags, ProfileFlags {
  fitScaleOff?: boolean;
  fitOffsetOn?: boolean;
  useSasrec?: boolean;
  dmax?: number;
}

export function addChi2Command(saxs: Command, host: Host): void {
  const summary = 'χ² of a calculated curve, whose q is in 1/Å, against a profile';
  withProfileFlags(addCommand(saxs, 'chi2 <profile> <curve>', summary, 'saxs chi2 lysozyme.dat model.dat'))
    .option('--fit-scale-off', 'do not scale the curve')
    .option('--fit-offset-on', 'fit a constant too')
    .option('--use-sasrec', 'interpolate the curve by a Shannon series, not by a spline: for a coarse curve')
    .option('-d, --dmax <Å>', 'the size for that (default: estimated from the curve)', numberFlag(1, 1e5))
    .action(async (dataPath: string, curvePath: string, flags: Flags) => {
      const terminal = new Terminal(host, flags);
      const { profile, file: measured } = await loadProfile(host, dataPath, flags, terminal);
      const file = await readAnyProfile(await readInput(host, curvePath), { file: curvePath });
      file.warnings.forEach(terminal.warn);
      const curve =
        file.fit ?? pickPoints(file, (point) => file.intensity[point] !== 0 && file.q[point] !== file.q[point - 1]);
      const data = pickPoints(
        profile,
        (point) => profile.q[point] >= curve.q[0] && profile.q[point] <= curve.q.at(-1)!,
      );
      const points = data.q.length;
      if (points < profile.q.length)
        terminal.warn(`The curve covers only ${points} of the ${profile.q.length} points.`);
      checkProfile(data);
      const { chi2, scale, offset } = compareCurve(
        data,
        flags.useSasrec ? shannonInterpolation(curve, data.q, flags.dmax) : curve,
        {
          fitScale: !flags.fitScaleOff,
          fitOffset: flags.fitOffsetOn,
        },
      );
      const text = `χ² ${chi2.toFixed(3)} over ${points} points, for a scale of ${showNumber(scale)} and an offset of ${showNumber(offset)}`;
      finish(terminal, { chi2, scale, offset, points }, text, [], measured.qUnit);
    });
}
