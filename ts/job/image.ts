/** Loads the micrograph and the mask that a job's parameters name. */
import type { RunOptions } from '../compute/runtime';
import { InputError } from '../errors';
import { unpackStart } from '../formats/gzip';
import { readImage } from '../formats/image/index';
import { HEADER_BYTES } from '../formats/mrc/header';
import { isMrc, readMicrograph, readMrcHeader } from '../formats/mrc/index';
import { withDefaults, type SearchParameters } from '../formats/parameters/index';
import { SEARCH_LIMITS } from '../matching/plan/limits';
import type { Grid, Vector3 } from '../math/grid';
import { checkCistemImage } from '../report/exports/cistem';
import { inform, warnerOf, type ReadFile } from './context';
import { withCtfFile } from './imaging';
import { choosePixel } from './pixel';

function checkImageSize([width, height]: Vector3, file: string): void {
  const { imageEdge, imagePixels } = SEARCH_LIMITS;
  if (Math.max(width, height) > imageEdge || width * height > imagePixels) {
    const limits = `${imageEdge} a side and ${imagePixels} in all`;
    throw new InputError(`it is ${width} × ${height} pixels, and the limits are ${limits}. Bin it.`, { file });
  }
}

/** Refuses a movie, or an MRC image past the limits, from its first bytes. Other faults are left to the reader. */
export function checkImageHeader(packed: Uint8Array, file: string): void {
  const start = unpackStart(packed, HEADER_BYTES);
  if (!isMrc(start)) return;
  const { size } = readMrcHeader(start, file);
  // The reader refuses these before it looks at a pixel.
  if (size[2] > 1) readMicrograph(start, file);
  checkImageSize(size, file);
}

/** The micrograph, with the pixel that the parameters give it, and its protein dark. */
export async function loadImage(parameters: SearchParameters, read: ReadFile, options: RunOptions): Promise<Grid> {
  const { imageFile, invert_flag, exports } = parameters;
  if (imageFile === undefined) throw new InputError('imageFile is missing. Give the micrograph to search.');
  const bytes = await read(imageFile);
  checkImageHeader(bytes, imageFile);
  // Now, and not when the search is over.
  if (exports?.includes('cistem')) checkCistemImage(imageFile);
  const image = await readImage(bytes, imageFile);
  const { size, values, note } = image;
  checkImageSize(size, imageFile);
  if (note) inform(options, `${imageFile}: ${note}`);
  if (values.every((value) => value === values[0])) {
    throw new InputError(`all its pixels are ${values[0]}, so there is nothing to search.`, { file: imageFile });
  }
  if (invert_flag) for (let index = 0; index < values.length; index++) values[index] *= -1;
  return { size, values, pixelAngstrom: choosePixel(parameters, image, options) };
}

export async function loadMask(
  { maskFile: file }: SearchParameters,
  image: Grid,
  read: ReadFile,
): Promise<Grid | undefined> {
  if (file === undefined) return undefined;
  const checkSize = (size: Vector3): void => {
    if (String(size) === String(image.size)) return;
    const cause = `the mask is ${size.join(' × ')}, and must be as the image is, ${image.size.join(' × ')}.`;
    throw new InputError(cause, { file });
  };
  const bytes = await read(file);
  const start = unpackStart(bytes, HEADER_BYTES);
  if (isMrc(start)) checkSize(readMrcHeader(start, file).size);
  const { size, values } = await readImage(bytes, file);
  checkSize(size);
  return { ...image, values };
}

/** The pixel that a search with these parameters would have. Only a job with no image may fall back on the default. */
export async function pixelOf(given: SearchParameters, read: ReadFile, options: RunOptions): Promise<number> {
  const parameters = await withCtfFile(given, read, warnerOf(options));
  const { imageFile, aPerPix } = withDefaults(parameters);
  if (parameters.aPerPix !== undefined) return aPerPix;
  if (imageFile === undefined) {
    warnerOf(options)(`aPerPix is missing, so the pixel is taken as ${aPerPix} Å.`);
    return aPerPix;
  }
  const bytes = await read(imageFile);
  const start = unpackStart(bytes, HEADER_BYTES);
  return choosePixel(
    parameters,
    isMrc(start) ? readMrcHeader(start, imageFile) : await readImage(bytes, imageFile),
    options,
  );
}
