/** The input and the flags that the commands on maps have in common. */
import { Option, type Command } from 'commander';
import { InputError } from '../../../errors';
import { unpack } from '../../../formats/gzip';
import { readMolecule } from '../../../formats/model/molecule';
import { writeMmcif, writePdb } from '../../../formats/model/write';
import { isMrc, readVolume, type MrcMap } from '../../../formats/mrc/index';
import { readXplor } from '../../../formats/xplor';
import type { Grid, Vector3 } from '../../../math/grid';
import type { OutputFile } from '../../../report/output-file';
import { reportPage, type Report } from '../../../report/page/index';
import { checkMap, checkStackSize, type Box } from '../../../saxs/density/maps/checks';
import { mapOfAtoms } from '../../../saxs/density/maps/from-atoms';
import { readInput } from '../../files';
import { integerFlag, numberFlag, withRunFlags } from '../../flags';
import type { Host } from '../../host';
import type { Terminal } from '../../terminal';
import { stemOf, type FileFlags } from '../shared';
import { alsoSpelt } from '../spelling';

/** A map, and where the centre of its box lies. */
export interface PlacedMap {
  map: Grid;
  centreAngstrom: Vector3;
}

export interface MapListFlags extends FileFlags {
  files?: string[];
}

export interface AlignmentFlags {
  ref?: string;
  resolution?: number;
  centerOn?: boolean;
  enantiomerOff?: boolean;
}

export interface ReportFlags {
  plotOff?: boolean;
}

const isXplor = (path: string): boolean => /\.(xplor|cns)(\.gz)?$/i.test(path);

function placed({ size, pixelAngstrom, values, originAngstrom }: Grid & Pick<MrcMap, 'originAngstrom'>): PlacedMap {
  const centreAngstrom = originAngstrom.map((at, axis) => at + (size[axis] >> 1) * pixelAngstrom) as Vector3;
  return { map: { size, pixelAngstrom, values }, centreAngstrom };
}

/** An MRC or X-PLOR map. `voxelAngstrom` replaces the voxel that its header gives. */
export async function loadMap(host: Host, path: string, voxelAngstrom?: number): Promise<PlacedMap> {
  const bytes = await readInput(host, path);
  const read = isXplor(path) ? readXplor(bytes, path) : readVolume(bytes, path);
  const map = { ...read, pixelAngstrom: voxelAngstrom ?? read.pixelAngstrom };
  checkMap(map, path);
  return placed(
    read.pixelAngstrom === map.pixelAngstrom
      ? map
      : { ...map, originAngstrom: map.size.map((edge) => -(edge >> 1) * map.pixelAngstrom) as Vector3 },
  );
}

export async function loadMaps(host: Host, paths: string[]): Promise<PlacedMap[]> {
  const maps: PlacedMap[] = [];
  for (const path of paths) {
    maps.push(await loadMap(host, path));
    checkStackSize(paths.length, maps[maps.length - 1].map.values.length);
  }
  return maps;
}

/** A reference map, or that of a model in `box`. With --center-on, `files` holds the model moved to the origin. */
export async function loadReference(
  host: Host,
  path: string,
  box: Box,
  flags: AlignmentFlags,
  terminal: Terminal,
): Promise<PlacedMap & { files: OutputFile[] }> {
  const bytes = unpack(await readInput(host, path), path);
  if (isXplor(path) || isMrc(bytes)) return { ...(await loadMap(host, path)), files: [] };
  const atoms = readMolecule(bytes, path, { onWarning: terminal.warn });
  const { map, centreAngstrom } = mapOfAtoms(atoms, box, flags.resolution);
  if (!flags.centerOn) return { map, centreAngstrom, files: [] };
  const moved = {
    ...atoms,
    positionsAngstrom: atoms.positionsAngstrom.map((at, index) => at - centreAngstrom[index % 3]),
  };
  const [name, write] = /\.(mm)?cif(\.gz)?$/i.test(path) ? ['_centered.cif', writeMmcif] : ['_centered.pdb', writePdb];
  return { map, centreAngstrom: [0, 0, 0], files: [{ name, content: write(moved) }] };
}

export function withMapListFlag(command: Command): Command {
  return alsoSpelt(command.option('-f, --files <paths...>', 'the input, in place of the arguments'), {
    '--file': '--files',
  });
}

export function inputPaths(given: string[], { files = [] }: MapListFlags): string[] {
  if (given.length + files.length === 0) throw new InputError('No input file was given. See --help for an example.');
  return [...given, ...files];
}

/** The files' stems, numbered if two are the same, so that no output replaces another. */
export function distinctStems(paths: string[]): string[] {
  const stems = paths.map(stemOf);
  const areDistinct = new Set(stems.map((stem) => stem.toLowerCase())).size === stems.length;
  return areDistinct ? stems : stems.map((stem, index) => `${index}_${stem}`);
}

/** Accepts flags with which DENSS asks for what is always done here, or is the default. */
export function withIdleFlags(command: Command, ...flags: string[]): Command {
  for (const flag of flags) command.addOption(new Option(flag).hideHelp());
  return command;
}

export function withReportFlag(command: Command): Command {
  return withIdleFlags(command.option('--plot-off', 'write no HTML report'), '--plot-on');
}

/** The report, unless it was turned off, with every warning that was printed. */
export function reportFiles(
  name: string,
  report: () => Report,
  subtitle: string,
  { plotOff }: ReportFlags,
  { log }: Terminal,
): OutputFile[] {
  const warnings = log.flatMap((line) => /^Warning: (.*)/s.exec(line)?.[1] ?? []);
  return plotOff ? [] : [{ name, content: () => [reportPage({ ...report(), subtitle, warnings })] }];
}

/** Adds `--threads`, which DENSS calls -j or --cores. */
export function withCoreFlags(command: Command, { gpu = false } = {}): Command {
  return withRunFlags(command, { gpu })
    .option('-j, --cores <count>', 'the same as --threads', integerFlag(1, 1024))
    .on('option:cores', () => command.setOptionValue('threads', command.getOptionValue('cores')));
}

export function withAlignmentFlags(command: Command): Command {
  command
    .option('--ref <path>', 'a map, or a PDB or mmCIF model, to align to')
    .option('-r, --resolution <Å>', 'the SD of the blur of a model (default: one voxel)', numberFlag(0))
    .option('--center-on', 'move a model to the origin and write it, where otherwise the maps move to the model')
    .option('--enantiomer-off', 'keep each map’s hand');
  withIdleFlags(
    command,
    '--center-off',
    '--enantiomer-on',
    '--ignore-pdb-waters',
    '--thorough-alignment-on',
    '--thorough-alignment-off',
  );
  return alsoSpelt(command, {
    '-c_on': '--center-on',
    '-c_off': '--center-off',
    '-en_on': '--enantiomer-on',
    '-en_off': '--enantiomer-off',
  });
}
