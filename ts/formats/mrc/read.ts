import { InputError } from '../../errors';
import type { Grid } from '../../math/grid';
import { viewOf, type BinaryInput } from '../bytes';
import { unpack } from '../gzip';
import { areUnsigned } from './byte-sign';
import { BYTES_BY_MODE, equalButForRounding, readMrcHeader, type MrcDescription, type MrcHeader } from './header';

/** The values of an MRC file, with x fastest, and what its header says. */
export interface MrcMap extends Grid, MrcDescription {
  /** Says so if the values were read otherwise than the header states. */
  note?: string;
}

function halfToFloat(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25));
}

function valueReader(view: DataView, { mode, littleEndian, unsignedBytes }: MrcHeader): (index: number) => number {
  if (mode === 0) return unsignedBytes ? (index) => view.getUint8(index) : (index) => view.getInt8(index);
  if (mode === 1) return (index) => view.getInt16(2 * index, littleEndian);
  if (mode === 2) return (index) => view.getFloat32(4 * index, littleEndian);
  if (mode === 6) return (index) => view.getUint16(2 * index, littleEndian);
  const halves = Float32Array.from({ length: 2 ** 16 }, (_, bits) => halfToFloat(bits));
  return (index) => halves[view.getUint16(2 * index, littleEndian)];
}

function readValues(bytes: Uint8Array, header: MrcHeader, file?: string): MrcMap {
  const { size, axes, dataOffset, mode } = header;
  const count = size[0] * size[1] * size[2];
  const needed = dataOffset + count * BYTES_BY_MODE[mode]!;
  if (bytes.length < needed) {
    const cause = `it is truncated: ${size.join(' × ')} values need ${needed} bytes, and it has ${bytes.length}.`;
    throw new InputError(`${cause} Copy the file again.`, { file });
  }
  const data = bytes.subarray(dataOffset, needed);
  const isMislabelled = mode === 0 && !header.unsignedBytes && areUnsigned(data);
  const valueAt = valueReader(viewOf(data), isMislabelled ? { ...header, unsignedBytes: true } : header);
  const values = new Float32Array(count);
  const [columns, rows, sections] = axes.map((axis) => size[axis]);
  const [columnStep, rowStep, sectionStep] = axes.map((axis) => [1, size[0], size[0] * size[1]][axis]);
  for (let section = 0, index = 0; section < sections; section++) {
    for (let row = 0; row < rows; row++) {
      const start = section * sectionStep + row * rowStep;
      for (let column = 0; column < columns; column++) values[start + column * columnStep] = valueAt(index++);
    }
  }
  const { pixelAngstrom, voxelAngstrom, originAngstrom, cellAnglesRad, spaceGroup } = header;
  const map = { size, pixelAngstrom, values, voxelAngstrom, originAngstrom, cellAnglesRad, mode, spaceGroup };
  const note = 'its bytes are read as unsigned, 0 to 255, since their values make no sense as signed ones.';
  return isMislabelled ? { ...map, note } : map;
}

/** Reads any MRC or CCP4 file, gzipped or not. `pixelAngstrom` is 0 if the header has none. `file` is for messages. */
export function readMrc(packed: BinaryInput, file?: string): MrcMap {
  const bytes = unpack(packed, file);
  return readValues(bytes, readMrcHeader(bytes, file), file);
}

export function requireFinite<Values extends Grid>(map: Values, file?: string): Values {
  const { values, size } = map;
  let first = 0;
  let count = 0;
  for (let index = 0; index < values.length; index++)
    if (!Number.isFinite(values[index]) && count++ === 0) first = index;
  if (count === 0) return map;
  const where = `x ${first % size[0]}, y ${Math.floor(first / size[0]) % size[1]}`;
  const depth = size[2] > 1 ? `, z ${Math.floor(first / (size[0] * size[1]))}` : '';
  throw new InputError(`it has NaN or infinite pixels (${count}, the first at ${where}${depth}). Replace them.`, {
    file,
  });
}

/** Reads one image, and refuses a movie, a stack, a volume, or pixels that are not finite. */
export function readMicrograph(packed: BinaryInput, file?: string): MrcMap {
  const bytes = unpack(packed, file);
  const header = readMrcHeader(bytes, file);
  if (header.size[2] > 1) {
    const cause = `it has ${header.size[2]} sections, so it is a movie, a stack or a volume, where one image is needed.`;
    throw new InputError(
      `${cause} Give the motion-corrected sum of a movie. A stack of particles needs a search of its own, on the command line.`,
      { file },
    );
  }
  return requireFinite(readValues(bytes, header, file), file);
}

/** Reads a volume, and refuses an image, a skewed cell, voxels that are not cubes, or values that are not finite. */
export function readVolume(packed: BinaryInput, file?: string): MrcMap {
  const bytes = unpack(packed, file);
  const header = readMrcHeader(bytes, file);
  const { size, voxelAngstrom, cellAnglesRad, volumeCount } = header;
  if (size.includes(1))
    throw new InputError(`it is an image (${size.join(' × ')}), where a volume is needed.`, { file });
  if (volumeCount > 1) throw new InputError(`it is a stack of ${volumeCount} volumes, where one is needed.`, { file });
  if (cellAnglesRad.some((angle) => Math.abs(angle - Math.PI / 2) > 1e-3)) {
    throw new InputError('its cell is skewed, as in a crystal. Resample the map on cubic voxels.', { file });
  }
  const stated = voxelAngstrom.filter((voxel) => voxel > 0);
  if (stated.some((voxel) => !equalButForRounding(voxel, stated[0]))) {
    const cause = `its voxels are not cubes (${voxelAngstrom.join(' × ')} Å).`;
    throw new InputError(`${cause} Resample the map, or mend its header.`, { file });
  }
  return requireFinite(readValues(bytes, header, file), file);
}
