import type { RunOptions } from '../compute/runtime';
import { InputError } from '../errors';
import { isMrc, readMicrograph, readMrcHeader } from '../formats/mrc/index';
import { unpack } from '../formats/gzip';
import { PARAMETER_KEYS, withDefaults, type SearchParameters } from '../formats/parameters/index';
import { SEARCH_LIMITS } from '../matching/plan/limits';
import type { Grid } from '../math/grid';
import { inform, pixelsDiffer, warnerOf, type ReadFile } from './context';
import { withCtfFile } from './imaging';

/** Refuses a movie, or an image past the limits, from its first bytes. Other faults are left to the reader. */
export function checkImageHeader(start: Uint8Array, file: string): void {
  if (!isMrc(start)) return;
  const [width, height, sections] = readMrcHeader(start, file).size;
  // The reader refuses these before it looks at a pixel.
  if (sections > 1) readMicrograph(start, file);
  const { imageEdge, imagePixels } = SEARCH_LIMITS;
  if (Math.max(width, height) > imageEdge || width * height > imagePixels) {
    const limits = `${imageEdge} a side and ${imagePixels} in all`;
    throw new InputError(`it is ${width} × ${height} pixels, and the limits are ${limits}. Bin it.`, { file });
  }
}

/** The micrograph, with the pixel that the parameters give it, and its protein dark. */
export async function loadImage(parameters: SearchParameters, read: ReadFile, options: RunOptions): Promise<Grid> {
  const { imageFile, invert_flag } = parameters;
  if (imageFile === undefined) throw new InputError('imageFile is missing. Give the micrograph to search.');
  const bytes = unpack(await read(imageFile), imageFile);
  checkImageHeader(bytes, imageFile);
  const { size, values, pixelAngstrom: stated } = readMicrograph(bytes, imageFile);
  if (values.every((value) => value === values[0])) {
    throw new InputError(`all its pixels are ${values[0]}, so there is nothing to search.`, { file: imageFile });
  }
  if (invert_flag) for (let index = 0; index < values.length; index++) values[index] *= -1;
  return { size, values, pixelAngstrom: choosePixel(parameters, stated, options) };
}

export async function loadMask(
  { maskFile: file }: SearchParameters,
  image: Grid,
  read: ReadFile,
): Promise<Grid | undefined> {
  if (file === undefined) return undefined;
  const bytes = unpack(await read(file), file);
  const { size } = readMrcHeader(bytes, file);
  if (String(size) !== String(image.size)) {
    throw new InputError(`the mask is ${size.join(' × ')}, and must be as the image is, ${image.size.join(' × ')}.`, {
      file,
    });
  }
  const { values } = readMicrograph(bytes, file);
  return { ...image, values };
}

/** The pixel that a search with these parameters would have, from no more than the image's header. */
export async function pixelOf(given: SearchParameters, read: ReadFile, options: RunOptions): Promise<number> {
  const parameters = await withCtfFile(given, read, warnerOf(options));
  const { imageFile, aPerPix } = parameters;
  if (aPerPix !== undefined) return aPerPix;
  const stated =
    imageFile === undefined ? 0 : readMrcHeader(unpack(await read(imageFile), imageFile), imageFile).pixelAngstrom;
  return choosePixel(parameters, stated, options);
}

/** `stated` is the header's, or 0. */
function choosePixel(parameters: SearchParameters, stated: number, options: RunOptions): number {
  const [low, high] = PARAMETER_KEYS.aPerPix.range;
  const isUsable = stated >= low && stated <= high;
  const shown = Number(stated.toPrecision(6));
  const warn = warnerOf(options);
  if (parameters.aPerPix !== undefined) {
    // Many programs write 1 Å when they do not know.
    if (isUsable && stated !== 1 && pixelsDiffer(stated, parameters.aPerPix)) {
      warn(`aPerPix ${parameters.aPerPix} is used, though the image's header has ${shown} Å.`);
    }
    return parameters.aPerPix;
  }
  if (!isUsable) {
    const { aPerPix } = withDefaults(parameters);
    warn(`aPerPix is missing, and no header gives a usable one, so the pixel is taken as ${aPerPix} Å.`);
    return aPerPix;
  }
  const text = `aPerPix is missing, so the pixel is that of the image's header, ${shown} Å.`;
  if (stated === 1) warn(`${text} Many programs write that when they do not know.`);
  else inform(options, text);
  return shown;
}
