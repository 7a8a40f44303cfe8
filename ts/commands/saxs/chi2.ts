import type { Command } from 'commander';
import { readProfile } from '../../formats/profile/read';
import { showNumber } from '../../report/saxs/summary';
import { pickPoints, checkProfile } from '../../saxs/clean';
import { compareCurve } from '../../saxs/compare';
import { readInput } from '../../runs/files';
import { addCommand } from '../flags';
import type { Host } from '../../runs/host';
import { Terminal, type CommonFlags } from '../terminal';
import { loadProfile, warningsOf, withProfileFlags, type ProfileFlags } from './shared';

interface Flags extends CommonFlags, ProfileFlags {
  fitScaleOff?: boolean;
  fitOffsetOn?: boolean;
}

export function addChi2Command(saxs: Command, host: Host): void {
  const summary = 'χ² of a calculated curve, whose q is in 1/Å, against a profile';
  withProfileFlags(addCommand(saxs, 'chi2 <profile> <curve>', summary, 'saxs chi2 lysozyme.dat model.dat'))
    .option('--fit-scale-off', 'do not scale the curve')
    .option('--fit-offset-on', 'fit a constant too')
    .action(async (dataPath: string, curvePath: string, flags: Flags) => {
      const terminal = new Terminal(host, flags);
      const { profile } = await loadProfile(host, dataPath, flags, terminal);
      const file = readProfile(await readInput(host, curvePath), { file: curvePath });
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
      const { chi2, scale, offset } = compareCurve(data, curve, {
        fitScale: !flags.fitScaleOff,
        fitOffset: flags.fitOffsetOn,
      });
      const text = `χ² ${chi2.toFixed(3)} over ${points} points, for a scale of ${showNumber(scale)} and an offset of ${showNumber(offset)}`;
      terminal.result({ chi2, scale, offset, points, warnings: warningsOf(terminal) }, text);
    });
}
