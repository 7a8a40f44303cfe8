/** Reads one image from any format that micrographs come in. */
import type { Grid } from '../../math/grid';
import type { BinaryInput } from '../bytes';
import { unpack } from '../gzip';
import { readMicrograph, requireFinite } from '../mrc/read';
import { expectContent } from '../registry';
import { readPng } from './png';
import { readTiff } from './tiff';

export interface Image extends Grid {
  /** What was assumed in reading it, if that is worth telling. */
  note?: string;
}

/**
 * Reads an MRC, TIFF or PNG image, gzipped or not, with its rows in MRC's order. `pixelAngstrom` is 0 if the file
 * states none. Movies, stacks, colours and pixels that are not finite are refused. `file` is for messages.
 */
export async function readImage(input: BinaryInput, file?: string): Promise<Image> {
  const bytes = unpack(input, file);
  // The readers of MRC and TIFF say more of a movie or a volume than the registry can.
  const format = expectContent(bytes, file, ['image', 'movie', 'stack', 'volume'], 'an image (MRC, TIFF or PNG)');
  if (!format || format.name === 'MRC') return readMicrograph(bytes, file);
  const image = await (format.name === 'PNG' ? readPng : readTiff)(bytes, file);
  const note = `its rows are counted from the bottom of the ${format.name} picture, as in an MRC file made from it.`;
  return { ...requireFinite(image, file), note };
}
