/** The edits and the statistics of a map that the library exports. None changes its input. */
import { withScratch } from '../../../compute/wasm/heap';
import { InputError } from '../../../errors';
import { emptyGrid, modulo, resizeAboutCentre, type Grid, type Vector3 } from '../../../math/grid';
import { IDENTITY, type Rotation } from '../../../math/rotation';
import { meanAndSd } from '../../../math/statistics';
import { checkBox, checkMap, within } from './checks';
import { momentsOf, periodicCentre, rollMap, unwrap } from './moments';
import { moveMap, ontoBox } from './spline';

/** The same field of view with another voxel, by cubic splines. Values keep their scale. */
export function resampleMap(map: Grid, voxelAngstrom: number): Grid {
  const size = map.size.map((edge) => Math.round((edge * map.pixelAngstrom) / voxelAngstrom)) as Vector3;
  const box = { size, pixelAngstrom: within('The voxel', voxelAngstrom, 1e-3, 1e6) };
  checkBox(box);
  return ontoBox(map, box);
}

/** Pads with zeros, or crops, about the centre. */
export function padMap(map: Grid, size: Vector3): Grid {
  checkBox({ ...map, size });
  return resizeAboutCentre(map, size);
}

/** The smallest cube about the centre that holds the support, with a margin. */
export function cropToSupport(map: Grid, { size: [edge], values }: Grid): Grid {
  let reach = 0;
  values.forEach((inside, index) => {
    if (!inside) return;
    for (const stride of [1, edge, edge * edge])
      reach = Math.max(reach, Math.abs((Math.floor(index / stride) % edge) - edge / 2));
  });
  const cropped = Math.min(edge, 2 * (reach + 3));
  return padMap(map, [cropped, cropped, cropped]);
}

/** The other hand: z → −z about the centre. */
export function mirrorMap({ size, pixelAngstrom, values }: Grid): Grid {
  const mirrored = emptyGrid([...size], pixelAngstrom);
  const plane = size[0] * size[1];
  for (let z = 0; z < size[2]; z++) {
    mirrored.values.set(values.subarray(z * plane, (z + 1) * plane), modulo(2 * (size[2] >> 1) - z, size[2]) * plane);
  }
  return mirrored;
}

/** Turns the map about its centre and then shifts it, by cubic splines. What leaves the box is lost. */
export function transformMap(map: Grid, rotation: Rotation, shiftAngstrom: Vector3 = [0, 0, 0]): Grid {
  return moveMap(map, { matrix: rotation, shiftAngstrom });
}

/** `roll` moves by the nearest whole voxels, periodically, and changes no value. */
export type ShiftMethod = 'roll' | 'interpolate';

export function shiftMap(map: Grid, shiftAngstrom: Vector3, method: ShiftMethod = 'roll'): Grid {
  if (method === 'interpolate') return transformMap(map, IDENTITY, shiftAngstrom);
  return rollMap(map, shiftAngstrom.map((shift) => Math.round(shift / map.pixelAngstrom)) as Vector3);
}

/** Moves the centre of |density| to the centre of the box. */
export function centreMap(map: Grid, method: ShiftMethod = 'roll'): Grid {
  const { offsetVoxels } = withScratch((heap) => periodicCentre(heap, heap.array(Float32Array, map.values), map.size));
  const rolled = rollMap(map, offsetVoxels.map((offset) => -Math.round(offset)) as Vector3);
  if (method === 'roll') return rolled;
  return transformMap(
    rolled,
    IDENTITY,
    offsetVoxels.map((offset) => (Math.round(offset) - offset) * map.pixelAngstrom) as Vector3,
  );
}

/** Zeroes the values under `level`. */
export function thresholdMap(map: Grid, level: number): Grid {
  return { ...map, values: map.values.map((value) => (value < level ? 0 : value)) };
}

function electronsOf({ values, pixelAngstrom }: Grid): number {
  return values.reduce((sum, value) => sum + value, 0) * pixelAngstrom ** 3;
}

/** Scales the map so that its integral is `electrons`. */
export function scaleMap(map: Grid, electrons: number): Grid {
  const scale = electrons / electronsOf(map);
  if (!Number.isFinite(scale)) throw new InputError('The map adds up to zero, so it cannot be scaled.');
  return { ...map, values: map.values.map((value) => value * scale) };
}

export interface MapStatistics {
  min: number;
  max: number;
  mean: number;
  sd: number;
  /** The integral. */
  electrons: number;
  /** Of the signed density about its own centre. Null if it is imaginary, or if the map adds up to zero. */
  rgAngstrom: number | null;
  /** Of |density|, from the centre of the box. */
  centreAngstrom: Vector3;
  /** The long, the middle and the short axis of |density|, as rows. */
  axes: Rotation;
}

function signedRgAngstrom({ size, pixelAngstrom, values }: Grid): number | null {
  const planes = size.map((edge) => new Float64Array(edge));
  for (let z = 0, index = 0; z < size[2]; z++) {
    for (let y = 0; y < size[1]; y++) {
      for (let x = 0; x < size[0]; x++, index++) {
        planes[0][x] += values[index];
        planes[1][y] += values[index];
        planes[2][z] += values[index];
      }
    }
  }
  const variances = planes.map((sums) => {
    const moment = (power: number): number => sums.reduce((sum, value, plane) => sum + value * plane ** power, 0);
    return moment(2) / moment(0) - (moment(1) / moment(0)) ** 2;
  });
  const rgAngstrom = Math.sqrt(variances[0] + variances[1] + variances[2]) * pixelAngstrom;
  return Number.isFinite(rgAngstrom) ? rgAngstrom : null;
}

export function mapStatistics(map: Grid): MapStatistics {
  checkMap(map);
  const { map: whole, rollVoxels } = unwrap(map);
  const { centreAngstrom, axes } = momentsOf(whole);
  return {
    min: map.values.reduce((least, value) => Math.min(least, value)),
    max: map.values.reduce((most, value) => Math.max(most, value)),
    ...meanAndSd(map.values),
    electrons: electronsOf(map),
    rgAngstrom: signedRgAngstrom(whole),
    centreAngstrom: centreAngstrom.map((at, axis) => at - rollVoxels[axis] * map.pixelAngstrom) as Vector3,
    axes,
  };
}
