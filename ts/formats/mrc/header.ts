/** The first 1024 bytes of an MRC or CCP4 file. */
import { InputError } from '../../errors';
import type { Vector3 } from '../../math/grid';
import { RAD_PER_DEGREE } from '../../math/rotation';
import { startsWith } from '../bytes';

export const HEADER_BYTES = 1024;
/** 1024³ voxels, or a 32768² image. */
export const MAX_VOXELS = 2 ** 30;

/** Where the fields of the MRC2014 header begin, in bytes. */
export const FIELD = {
  counts: 0,
  mode: 12,
  starts: 16,
  sampling: 28,
  cell: 40,
  angles: 52,
  axes: 64,
  minMaxMean: 76,
  spaceGroup: 88,
  extendedBytes: 92,
  version: 108,
  imodStamp: 152,
  imodFlags: 156,
  origin: 196,
  map: 208,
  machineStamp: 212,
  rms: 216,
  labelCount: 220,
  labels: 224,
};

export const BYTES_BY_MODE: Record<number, number | undefined> = { 0: 1, 1: 2, 2: 4, 6: 2, 12: 2 };
const UNREAD_MODES: Record<number, string | undefined> = {
  3: 'a Fourier transform',
  4: 'a Fourier transform',
  16: 'a colour image',
  101: 'the 4-bit frames of a raw movie',
};
/** MRC2014 adds this to the space group of a stack of volumes. */
const VOLUME_STACK_GROUPS = 400;
const IMOD_STAMP = 1146047817;
/** Pixel sizes that differ by less than this fraction differ by rounding. */
const ROUNDING = 0.005;

/** What an MRC file says of its data, along the map's x, y and z, whatever the order of axes in the file. */
export interface MrcDescription {
  size: Vector3;
  /** 0 where the header has none, or has different ones along x and y. */
  pixelAngstrom: number;
  /** 0 along an axis for which the header has none. */
  voxelAngstrom: Vector3;
  /** Where the first voxel lies: ORIGIN if that is set, otherwise the start indices times the voxel. */
  originAngstrom: Vector3;
  cellAnglesRad: Vector3;
  mode: number;
  /** 0 for images and their stacks, though many programs write 1 for these too. */
  spaceGroup: number;
}

export interface MrcHeader extends MrcDescription {
  littleEndian: boolean;
  unsignedBytes: boolean;
  /** The axis (0 for x) that the file's columns, rows and sections each run along. */
  axes: Vector3;
  dataOffset: number;
  /** More than 1 in a stack of volumes. */
  volumeCount: number;
}

export function equalButForRounding(a: number, b: number): boolean {
  return Math.abs(a - b) <= ROUNDING * Math.max(a, b);
}

function triple(at: (axis: number) => number): Vector3 {
  return [at(0), at(1), at(2)];
}

/** Machine stamps are often zero or wrong, so the stamp only decides between orders in which the header makes sense. */
function isLittleEndian(bytes: Uint8Array): boolean | undefined {
  if (bytes.length < HEADER_BYTES) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, HEADER_BYTES);
  const stamped = bytes[FIELD.machineStamp] !== 0x11;
  const sensible = [stamped, !stamped].filter((little) => {
    const mode = view.getInt32(FIELD.mode, little);
    const counts = triple((axis) => view.getInt32(4 * axis, little));
    const axes = triple((axis) => view.getUint32(FIELD.axes + 4 * axis, little));
    const isKnown = (BYTES_BY_MODE[mode] ?? UNREAD_MODES[mode]) !== undefined;
    return isKnown && counts.every((count) => count >= 0 && count < 2 ** 24) && Math.max(...axes) <= 3;
  });
  return sensible[0];
}

/** Whether unpacked bytes begin with an MRC header. */
export function isMrc(bytes: Uint8Array): boolean {
  return isLittleEndian(bytes) !== undefined;
}

function whyNotMrc(bytes: Uint8Array): string {
  if (startsWith(bytes, [0x49, 0x49]) || startsWith(bytes, [0x4d, 0x4d, 0])) {
    return 'it is a TIFF or EER file, where MRC is needed. Motion-correct a movie, or convert an image, to MRC.';
  }
  if (startsWith(bytes, '\x89PNG')) return 'it is a PNG image, where MRC is needed.';
  if (bytes.length < HEADER_BYTES) return `it has ${bytes.length} bytes, too few for the header of an MRC file.`;
  return 'it is not an MRC file: its header makes no sense in either byte order.';
}

/** Needs only the first 1024 unpacked bytes. */
export function readMrcHeader(bytes: Uint8Array, file?: string): MrcHeader {
  const fail = (cause: string): InputError => new InputError(cause, { file });
  const littleEndian = isLittleEndian(bytes);
  if (littleEndian === undefined) throw fail(whyNotMrc(bytes));
  const view = new DataView(bytes.buffer, bytes.byteOffset, HEADER_BYTES);
  const integer = (field: number, index = 0): number => view.getInt32(field + 4 * index, littleEndian);
  const real = (field: number, index = 0): number => view.getFloat32(field + 4 * index, littleEndian);

  const mode = integer(FIELD.mode);
  if (UNREAD_MODES[mode])
    throw fail(`it holds ${UNREAD_MODES[mode]} (mode ${mode}). Modes 0, 1, 2, 6 and 12 are read.`);
  const stated = triple((index) => integer(FIELD.axes, index) - 1);
  const axes: Vector3 = stated.every((axis) => axis < 0) ? [0, 1, 2] : stated;
  if (axes.toSorted().join() !== '0,1,2') throw fail(`its axis order, ${axes.map((axis) => axis + 1)}, is not valid.`);
  const size = triple((axis) => integer(FIELD.counts, axes.indexOf(axis)));
  if (size.includes(0)) throw fail(`it holds no data: its size is ${size.join(' × ')}.`);
  if (size[0] * size[1] * size[2] > MAX_VOXELS) {
    throw fail(`its size, ${size.join(' × ')}, is over the limit of ${MAX_VOXELS} voxels.`);
  }
  if (integer(FIELD.extendedBytes) < 0) throw fail('its header is damaged: the extended header has a negative length.');

  const voxelAngstrom = triple((axis) => {
    const voxel = real(FIELD.cell, axis) / (integer(FIELD.sampling, axis) || size[axis]);
    // The cell is a 32-bit float, so further digits are noise.
    return voxel > 0 && voxel < Infinity ? Number(voxel.toPrecision(7)) : 0;
  });
  const origin = triple((axis) => real(FIELD.origin, axis));
  const hasOrigin = origin.every(Number.isFinite) && origin.some((value) => value !== 0);
  // MRC2014 makes bytes signed. IMOD flags when they are not; elsewhere the stated range gives it away.
  const unsignedBytes =
    integer(FIELD.imodStamp) === IMOD_STAMP
      ? (integer(FIELD.imodFlags) & 1) === 0
      : real(FIELD.minMaxMean) >= 0 && real(FIELD.minMaxMean, 1) > 127;
  return {
    size,
    pixelAngstrom: equalButForRounding(voxelAngstrom[0], voxelAngstrom[1]) ? voxelAngstrom[0] : 0,
    voxelAngstrom,
    originAngstrom: hasOrigin
      ? origin
      : triple((axis) => integer(FIELD.starts, axes.indexOf(axis)) * voxelAngstrom[axis]),
    cellAnglesRad: triple((axis) => (real(FIELD.angles, axis) % 180 || 90) * RAD_PER_DEGREE),
    mode,
    spaceGroup: integer(FIELD.spaceGroup),
    littleEndian,
    unsignedBytes,
    axes,
    volumeCount:
      integer(FIELD.spaceGroup) > VOLUME_STACK_GROUPS ? size[2] / (integer(FIELD.sampling, 2) || size[2]) : 1,
    dataOffset: HEADER_BYTES + integer(FIELD.extendedBytes),
  };
}
