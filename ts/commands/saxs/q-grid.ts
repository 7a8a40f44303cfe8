/** The flags that choose where a curve is calculated. */
import type { Command } from 'commander';
import { InputError } from '../../errors';
import { readNumberRows } from '../../formats/numbers';
import { MAX_PROFILE_POINTS, type LengthUnit } from '../../formats/profile/profile';
import { readAnyProfile } from '../../formats/profile/read-any';
import { textLines } from '../../formats/text';
import { evenlySpaced } from '../../saxs/compare';
import { readInput } from '../../runs/files';
import { integerFlag, numberFlag } from '../flags';
import type { Host } from '../../runs/host';

export interface GridFlags {
  qfile?: string;
  qmax?: number;
  nq?: number;
  units?: LengthUnit;
}

export function withGridFlags(command: Command, lastQ = 'the last q of the curve'): Command {
  return command
    .option('-q, --qfile <path>', 'calculate the curve at the q in this file’s first column')
    .option('--qmax <1/Å>', lastQ, numberFlag(1e-4, 25))
    .option('--nq <count>', 'the points of the curve', integerFlag(2, MAX_PROFILE_POINTS));
}

async function readQ(bytes: Uint8Array, file: string, units?: LengthUnit): Promise<Float64Array> {
  try {
    return (await readAnyProfile(bytes, { file, units })).q;
  } catch (error) {
    const rows = readNumberRows(textLines(bytes, file), file);
    if (rows[0]?.values.length !== 1 || rows.length > MAX_PROFILE_POINTS) throw error;
    const q = Float64Array.from(rows, ({ values }) => values[0] / (units === 'nm' ? 10 : 1)).sort();
    if (q[0] < 0) throw new InputError('q must not be negative.', { file });
    return q;
  }
}

/** The q that the flags ask for. What they leave open is as in `usual`, but evenly spaced. */
export async function gridOf(
  host: Host,
  { qfile, qmax, nq, units }: GridFlags,
  usual: Float64Array,
): Promise<Float64Array> {
  if (qfile) return readQ(await readInput(host, qfile), qfile, units);
  const last = qmax ?? usual[usual.length - 1];
  if (last <= usual[0]) throw new InputError(`--qmax is ${last}, which is not above the first q, ${usual[0]}.`);
  return evenlySpaced(usual[0], last, nq ?? usual.length);
}
