/** `ewald saxs map-profile`: the scattering of a map, and its fit to data. */
import type { Command } from 'commander';
import { InputError } from '../../../errors';
import { MAX_PROFILE_POINTS, type Profile, type QUnit } from '../../../formats/profile/profile';
import { writeFit, writeProfile } from '../../../formats/profile/write';
import { stemOf } from '../../../job/context';
import { pickPoints } from '../../../saxs/clean';
import { compareAtPoints, evenlySpaced } from '../../../saxs/compare';
import { mapProfile, nyquistQ } from '../../../saxs/density/maps/profile';
import { thresholdMap } from '../../../saxs/density/maps/tools';
import { showUnit, unitJson } from '../../../report/saxs/summary';
import { addCommand, integerFlag, numberFlag } from '../../flags';
import type { Host } from '../../../runs/host';
import { Terminal } from '../../terminal';
import {
  inputPath,
  loadProfile,
  openOutput,
  withInputFlag,
  withOutputFlags,
  withProfileFlags,
  withIdleFlags,
} from '../shared';
import type { FileFlags, ProfileFlags } from '../shared';
import { loadMap } from './maps';

interface Flags extends FileFlags, ProfileFlags, Partial<Record<'qmax' | 'nq' | 'dq' | 'threshold', number>> {
  data?: string;
  qfile?: string;
  fitScaleOff?: boolean;
  fitOffsetOn?: boolean;
}

const MIN_POINTS = 5;
/** Programs that read profiles want errors, and a calculated one has none. */
const NOMINAL_ERROR = 0.01;

function evenQ({ qmax, nq = 501, dq }: Flags, limit: number, terminal: Terminal): Float64Array {
  if (qmax && qmax > limit)
    terminal.warn(`The map’s grid ends at q = ${limit.toPrecision(3)} 1/Å, and so does the profile.`);
  const end = Math.min(qmax ?? limit, limit);
  if (dq === undefined) return evenlySpaced(0, end, nq);
  const count = Math.floor(end / dq + 1e-9) + 1;
  if (count < 2 || count > MAX_PROFILE_POINTS)
    throw new InputError(`--dq gives ${count} points, where 2 to ${MAX_PROFILE_POINTS} are allowed.`);
  return evenlySpaced(0, (count - 1) * dq, count);
}

async function pointsWithin(
  host: Host,
  path: string,
  limit: number,
  flags: Flags,
  terminal: Terminal,
): Promise<{ points?: Profile; qUnit?: QUnit }> {
  const { file, profile } = await loadProfile(host, path, flags, terminal);
  const within = pickPoints(profile, (point) => profile.q[point] <= limit);
  const beyond = `${profile.q.length - within.q.length} of the ${profile.q.length} points lie beyond q = ${limit.toPrecision(3)} 1/Å, where the map’s grid ends`;
  if (within.q.length < MIN_POINTS) throw new InputError(`${beyond}. Check the unit of q.`, { file: path });
  if (within.q.length < profile.q.length) terminal.warn(`${beyond}, and are left out.`);
  return { points: within, qUnit: file.qUnit };
}

async function runMapProfile(host: Host, path: string, flags: Flags): Promise<void> {
  const terminal = new Terminal(host, flags);
  const { map } = await loadMap(host, path);
  const pointsPath = flags.data ?? flags.qfile;
  const { points, qUnit } =
    pointsPath === undefined ? {} : await pointsWithin(host, pointsPath, nyquistQ(map), flags, terminal);
  const output = await openOutput(host, flags, `${stemOf(path)}_rho`, flags.data ? ['.dat', '.fit'] : ['.dat'], [
    pointsPath,
  ]);
  const q = points?.q ?? evenQ(flags, nyquistQ(map), terminal);
  const { intensity } = mapProfile(flags.threshold === undefined ? map : thresholdMap(map, flags.threshold), q);
  const sigma = intensity.map((value) => NOMINAL_ERROR * Math.abs(value));
  const outputs = [
    {
      name: '.dat',
      content: writeProfile({ q, intensity, sigma }, ['Calculated from a map; the errors are a nominal 1%']),
    },
  ];

  const comparison =
    flags.data && points
      ? compareAtPoints(points, intensity, { fitScale: !flags.fitScaleOff, fitOffset: flags.fitOffsetOn })
      : undefined;
  if (points && comparison) outputs.push({ name: '.fit', content: writeFit(points, comparison.fit, comparison) });
  const files = await output.write(outputs);
  const { chi2, scale, offset } = comparison ?? {};
  const text = `${chi2 === undefined ? '' : `χ² ${chi2.toPrecision(4)}. `}Wrote ${files.join(', ')}.`;
  if (qUnit) terminal.info(showUnit(qUnit));
  terminal.result(
    { points: q.length, qRange: [q[0], q[q.length - 1]], chi2, scale, offset, ...unitJson(qUnit), files },
    text,
  );
}

export function addMapProfileCommand(saxs: Command, host: Host): void {
  const example = 'saxs map-profile density.mrc --data lysozyme.dat --out results';
  const command = addCommand(saxs, 'map-profile [map]', 'the profile of a map, and its fit to data', example).aliases([
    'mrc2sas',
    'rho2dat',
  ]);
  withProfileFlags(withOutputFlags(withInputFlag(command)))
    .option('-d, --data <profile>', 'fit to this profile, at its q')
    .option('-q, --qfile <profile>', 'take q from this profile')
    .option('--qmax <1/Å>', 'the last q (default: π/voxel)', numberFlag(1e-6))
    .option('--nq <count>', 'the number of points (default: 501)', integerFlag(2, MAX_PROFILE_POINTS))
    .option('--dq <1/Å>', 'their spacing, in place of --nq', numberFlag(1e-9))
    .option('-t, --threshold <value>', 'first zero the values under this', numberFlag())
    .option('--fit-scale-off', 'fit no scale')
    .option('--fit-offset-on', 'fit a constant too')
    .action((argument: string | undefined, flags: Flags) => runMapProfile(host, inputPath(argument, flags), flags));
  withIdleFlags(command, '--fit-scale-on', '--fit-offset-off', '--plot-off');
}
