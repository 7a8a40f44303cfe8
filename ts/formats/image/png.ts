import { InputError } from '../../errors';
import type { Grid } from '../../math/grid';
import { viewOf } from '../bytes';
import { checkRasterSize, decoded, greyGridOf } from './raster';

/** Where the fields of the first chunk lie, in bytes. */
const FIELD = { width: 16, height: 20, depth: 24, interlace: 28 };

/** Pixels of 1, 2 or 4 bits are packed from the left, and each row starts on a new byte. */
function unpackBits(packed: ArrayLike<number>, width: number, height: number, depth: number): Uint8Array {
  const rowBytes = Math.ceil((width * depth) / 8);
  return new Uint8Array(width * height).map((_, index) => {
    const bit = (index % width) * depth;
    const byte = packed[Math.floor(index / width) * rowBytes + (bit >> 3)];
    return (byte >> (8 - depth - (bit & 7))) & (2 ** depth - 1);
  });
}

/** A PNG states no pixel size that can be trusted, so `pixelAngstrom` is 0. */
export async function readPng(bytes: Uint8Array, file?: string): Promise<Grid> {
  const { decode } = await import('fast-png');
  const view = viewOf(bytes);
  const width = decoded('PNG', file, () => view.getUint32(FIELD.width));
  const height = decoded('PNG', file, () => view.getUint32(FIELD.height));
  checkRasterSize(width, height, bytes.length, file);
  if (bytes[FIELD.interlace] && bytes[FIELD.depth] < 8) {
    throw new InputError('it is an interlaced PNG of under 8 bits a pixel. Save it without interlacing.', { file });
  }
  const { data, depth, channels, palette } = decoded('PNG', file, () => decode(bytes, { checkCrc: true }));
  const samples = depth < 8 ? unpackBits(data, width, height, depth) : data;
  // A colour image may hold a palette as a mere suggestion.
  return greyGridOf({ width, height, channels, samples, palette: channels === 1 ? palette : undefined }, file);
}
