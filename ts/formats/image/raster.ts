/** What TIFF and PNG have in common: rows of pixels from the top down, each with one or more channels. */
import { InputError, messageOf } from '../../errors';
import type { Grid } from '../../math/grid';

/** 16,384² pixels. */
const MAX_PIXELS = 2 ** 28;
/** Neither deflate nor LZW packs more one-bit pixels into a byte. */
const MAX_PIXELS_PER_BYTE = 2 ** 15;

export interface Raster {
  width: number;
  height: number;
  /** Grey; grey and opacity; red, green and blue; or those and opacity. */
  channels: number;
  samples: ArrayLike<number>;
  /** If there is one, each sample is an index into it. */
  palette?: readonly (readonly number[])[];
}

/** Refuses a size before a decoder allocates it. */
export function checkRasterSize(width: number, height: number, fileBytes: number, file?: string): void {
  const size = `its size, ${width} × ${height},`;
  if (![width, height].every((edge) => Number.isInteger(edge) && edge > 0)) {
    throw new InputError('its header is damaged: it states no size.', { file });
  }
  if (width * height > MAX_PIXELS) throw new InputError(`${size} is over the limit of ${MAX_PIXELS} pixels.`, { file });
  if (width * height > MAX_PIXELS_PER_BYTE * fileBytes) {
    throw new InputError(`${size} cannot fit in ${fileBytes} bytes. Copy the file again.`, { file });
  }
}

/** Runs a decoder, and gives its errors the file's name. */
export function decoded<Result>(format: string, file: string | undefined, decode: () => Result): Result {
  try {
    return decode();
  } catch (error) {
    const cause = `it is a ${format} file that is cut short or damaged (${messageOf(error).slice(0, 80)}).`;
    throw new InputError(`${cause} Copy it again.`, { file });
  }
}

/**
 * The grey values, with the last row first. An MRC file starts at the bottom row, so RELION, IMOD and EMAN2 reverse the
 * rows of a TIFF, and EMAN2 those of a PNG. Without that the image would be mirrored, and so would its molecules.
 */
export function greyGridOf({ width, height, channels, samples, palette }: Raster, file?: string): Grid {
  const isGrey = (colour: readonly number[]): boolean => colour[0] === colour[1] && colour[0] === colour[2];
  const greys = palette?.map((colour) => (isGrey(colour) ? colour[0] : undefined));
  const values = new Float32Array(width * height);
  for (let row = 0, at = 0; row < height; row++) {
    const start = (height - 1 - row) * width;
    for (let x = 0; x < width; x++, at += channels) {
      const sample = samples[at];
      const grey = greys ? greys[sample] : sample;
      if (grey === undefined || (channels > 2 && (samples[at + 1] !== sample || samples[at + 2] !== sample))) {
        const cause = `it is a colour image (first at column ${x}, row ${row} from the top), where grey values are needed.`;
        throw new InputError(`${cause} Give the micrograph without marks or a colour map.`, { file });
      }
      values[start + x] = grey;
    }
  }
  return { size: [width, height, 1], pixelAngstrom: 0, values };
}
