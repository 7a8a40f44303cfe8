/** Reads the maps and references that the commands are given. */
import { InputError } from '../../../errors';
import { unpack } from '../../../formats/gzip';
import { readMolecule } from '../../../formats/model/molecule';
import { writeMmcif, writePdb } from '../../../formats/model/write';
import { isMrc, readVolume, type MrcMap } from '../../../formats/mrc/index';
import { readXplor } from '../../../formats/xplor';
import { stemOf } from '../../../job/context';
import type { Grid, Vector3 } from '../../../math/grid';
import type { OutputFile } from '../../../report/output-file';
import { checkMap, checkStackSize, type GridShape } from '../../../saxs/density/maps/checks';
import { mapOfAtoms } from '../../../saxs/density/maps/from-atoms';
import { readInput } from '../../../runs/files';
import type { Host } from '../../../runs/host';
import type { Terminal } from '../../terminal';
import type { AlignmentFlags } from './flags';

/** A map, and where the centre of its box lies. */
export interface PlacedMap {
  map: Grid;
  centreAngstrom: Vector3;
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
  if (!(map.pixelAngstrom > 0))
    throw new InputError('the map gives no voxel size. Set one with "ewald saxs map --set-voxel".', { file: path });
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
  box: GridShape,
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

/** The files' stems, numbered if two are the same, so that no output replaces another. */
export function distinctStems(paths: string[]): string[] {
  const stems = paths.map(stemOf);
  const areDistinct = new Set(stems.map((stem) => stem.toLowerCase())).size === stems.length;
  return areDistinct ? stems : stems.map((stem, index) => `${index}_${stem}`);
}
