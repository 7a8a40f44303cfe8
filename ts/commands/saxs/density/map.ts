/** `ewald saxs map` and `map-info`: edits a map, or measures it. */
import { Option, type Command } from 'commander';
import { InputError } from '../../../errors';
import { stemOf } from '../../../job/context';
import type { Grid, Vector3 } from '../../../math/grid';
import { mapFiles } from '../../../report/density/index';
import { describeBox } from '../../../saxs/density/maps/checks';
import { moveMap } from '../../../saxs/density/maps/spline';
import * as tools from '../../../saxs/density/maps/tools';
import { IDENTITY } from '../../../math/rotation';
import { addCommand, integerFlag, numberFlag } from '../../flags';
import type { Host } from '../../../runs/host';
import { Terminal } from '../../terminal';
import { inputPath, openOutput, withInputFlag, withOutputFlags, type FileFlags } from '../shared';
import { alsoSpelt } from '../spelling';
import { loadMap, type PlacedMap } from './maps';

interface MapFlags
  extends FileFlags, Partial<Record<'setVoxel' | 'voxel' | 'nsamples' | 'side' | 'threshold' | 'ne', number>> {
  units?: 'a' | 'nm';
  ongrid?: string;
  zflip?: boolean;
  recenter?: boolean;
  recenterType?: 'roll' | 'interpolation';
  shift?: number[];
  shiftType?: 'roll' | 'interpolation';
  writeXplorFormat?: boolean;
}

const methodOf = (type?: string): tools.ShiftMethod => (type === 'interpolation' ? 'interpolate' : 'roll');

/** Everything but the change of grid, in the order of the help. */
function edited(given: Grid, flags: MapFlags): Grid {
  let map = given;
  if (flags.voxel) map = tools.resampleMap(map, flags.voxel);
  const edge = flags.nsamples ?? (flags.side && Math.round(flags.side / map.pixelAngstrom));
  if (edge !== undefined) map = tools.padMap(map, [edge, edge, edge]);
  if (flags.zflip) map = tools.mirrorMap(map);
  if (flags.recenter) map = tools.centreMap(map, methodOf(flags.recenterType));
  if (flags.shift) map = tools.shiftMap(map, flags.shift as Vector3, methodOf(flags.shiftType));
  if (flags.threshold !== undefined) map = tools.thresholdMap(map, flags.threshold);
  return flags.ne === undefined ? map : tools.scaleMap(map, flags.ne);
}

/** The map where it lies in space, sampled on the other's grid. */
function onGridOf(other: PlacedMap, { map, centreAngstrom }: PlacedMap): PlacedMap {
  const shiftAngstrom = centreAngstrom.map((at, axis) => at - other.centreAngstrom[axis]) as Vector3;
  return { ...other, map: moveMap(map, { matrix: IDENTITY, shiftAngstrom }, other.map) };
}

function inOtherUnit({ map, centreAngstrom }: PlacedMap, factor: number): PlacedMap {
  return {
    map: { ...map, pixelAngstrom: map.pixelAngstrom * factor },
    centreAngstrom: centreAngstrom.map((at) => at * factor) as Vector3,
  };
}

/** What `ewald info` does not give: the electrons, the centre, Rg and the axes. */
function densityFacts(map: Grid, centre: Vector3): { json: object; text: string } {
  const { min, max, mean, sd, electrons, rgAngstrom: rg, centreAngstrom, axes } = tools.mapStatistics(map);
  const centreOfMass = centreAngstrom.map((at, axis) => at + centre[axis]);
  const show = (value: number): number => Number(value.toPrecision(4));
  const text = [
    describeBox(map),
    `Values from ${show(min)} to ${show(max)}, mean ${show(mean)}, SD ${show(sd)}; ${show(electrons)} electrons`,
    `Centre at ${centreOfMass.map((at) => at.toFixed(1)).join(', ')} Å; Rg ${rg === null ? 'undefined' : `${show(rg)} Å`}`,
  ].join('\n');
  return {
    json: {
      size: map.size,
      pixelSize: map.pixelAngstrom,
      min,
      max,
      mean,
      sd,
      electrons,
      rg,
      centre: centreOfMass,
      axes,
    },
    text,
  };
}

async function runMap(host: Host, path: string, flags: MapFlags): Promise<void> {
  if (flags.shift && flags.shift.length !== 3) throw new InputError('--shift needs three numbers: x, y and z.');
  let placed = await loadMap(host, path, flags.setVoxel);
  const output = await openOutput(host, flags, `${stemOf(path)}_modified`, [
    '.mrc',
    ...(flags.writeXplorFormat ? ['.xplor'] : []),
  ]);
  if (flags.units === 'a') placed = inOtherUnit(placed, 10);
  if (flags.ongrid) placed = onGridOf(await loadMap(host, flags.ongrid), placed);
  placed = { ...placed, map: edited(placed.map, flags) };
  const { json, text } = densityFacts(placed.map, placed.centreAngstrom);
  const { map, centreAngstrom } = flags.units === 'nm' ? inOtherUnit(placed, 0.1) : placed;
  const files = await output.write(mapFiles('', map, { centreAngstrom, xplor: flags.writeXplorFormat }));
  new Terminal(host, flags).result({ ...json, files }, `${text}\nWrote ${files.join(', ')}.`);
}

export function addMapCommands(saxs: Command, host: Host): void {
  const method = (flag: string): Option =>
    new Option(flag, 'roll moves by whole voxels').choices(['roll', 'interpolation']).default('roll');
  const command = addCommand(
    saxs,
    'map [map]',
    'change a map, in the order of the options below',
    'saxs map density.mrc --voxel 2 --zflip -o flipped',
  );
  withOutputFlags(withInputFlag(command.alias('mrcops')))
    .option('--set-voxel <Å>', 'take this for the voxel, whatever the header says', numberFlag(1e-3, 1e6))
    .addOption(
      new Option('-u, --units <unit>', 'a: the map is in nm, write it in Å; nm: write it in nm').choices(['a', 'nm']),
    )
    .option('--ongrid <map>', 'resample onto this map’s grid')
    .option('-v, --voxel <Å>', 'resample to this voxel', numberFlag(1e-3))
    .option('-n, --nsamples <count>', 'pad or crop to a cube of this edge', integerFlag(4))
    .option('-s, --side <Å>', 'pad or crop to a cube of this side', numberFlag(0))
    .option('--zflip', 'mirror it in z')
    .option('--recenter', 'move its centre of mass to the centre of the box')
    .addOption(method('--recenter-type <how>'))
    .option('--shift <xyz...>', 'shift it by x y z, in Å', (text, earlier: number[] = []) => [
      ...earlier,
      numberFlag(-1e6, 1e6)(text),
    ])
    .addOption(method('--shift-type <how>'))
    .option('-t, --threshold <value>', 'zero the values under this', numberFlag())
    .option('--ne <electrons>', 'scale it to this integral', numberFlag(1e-6, 1e12))
    .option('--write-xplor-format', 'write an X-PLOR map too')
    .action((argument: string | undefined, flags: MapFlags) => runMap(host, inputPath(argument, flags), flags));
  alsoSpelt(command, { '-rc': '--recenter', '-rc_type': '--recenter-type' });

  const info = addCommand(
    saxs,
    'map-info [map]',
    'a map’s grid, values, electrons, centre and Rg',
    'saxs map-info density.mrc',
  );
  withInputFlag(info.alias('get-info')).action(async (argument: string | undefined, flags: FileFlags) => {
    const { map, centreAngstrom } = await loadMap(host, inputPath(argument, flags));
    const { json, text } = densityFacts(map, centreAngstrom);
    new Terminal(host, flags).result(json, text);
  });
}
