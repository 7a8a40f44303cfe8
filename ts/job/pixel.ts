/** Settles a micrograph's pixel size. A wrong one finds nothing, so it is never guessed. */
import type { RunOptions } from '../compute/runtime';
import { InputError } from '../errors';
import { unpackStart } from '../formats/gzip';
import { HEADER_BYTES, isMrc, readMrcHeader } from '../formats/mrc/header';
import { PARAMETER_KEYS, type SearchParameters } from '../formats/parameters/index';
import type { Grid, Vector3 } from '../math/grid';
import { inform, pixelsDiffer, warnerOf } from './context';

/** Many programs write this when they do not know the pixel. */
const PLACEHOLDER_ANGSTROM = 1;
/** A pixel that is off by more than this share costs a large particle much of its score. */
const HARMFUL_SHARE = 0.005;

function isInRange(pixelAngstrom: number): boolean {
  const [low, high] = PARAMETER_KEYS.aPerPix.range;
  return pixelAngstrom >= low && pixelAngstrom <= high;
}

function isTelling(pixelAngstrom: number): boolean {
  return isInRange(pixelAngstrom) && pixelAngstrom !== PLACEHOLDER_ANGSTROM;
}

export function pixelsConflict(a: number, b: number): boolean {
  return Math.abs(a / b - 1) > HARMFUL_SHARE;
}

/** The pixel in an MRC file's first bytes, if it is one that can contradict another file. */
export function headerPixelOf(start: Uint8Array, file: string): number | undefined {
  const bytes = unpackStart(start, HEADER_BYTES);
  const stated = isMrc(bytes) ? readMrcHeader(bytes, file).pixelAngstrom : 0;
  return isTelling(stated) ? Number(stated.toPrecision(6)) : undefined;
}

/** `image` is what the file states; its pixel is 0 if it states none. */
export function choosePixel(
  { aPerPix, imageFile }: SearchParameters,
  image: Pick<Grid, 'pixelAngstrom'> & { voxelAngstrom?: Vector3 },
  options: RunOptions,
): number {
  const stated = Number(image.pixelAngstrom.toPrecision(6));
  const warn = warnerOf(options);
  if (aPerPix !== undefined) {
    if (isTelling(stated) && pixelsDiffer(stated, aPerPix)) {
      warn(`aPerPix ${aPerPix} is used, though the image's header has ${stated} Å.`);
    }
    return aPerPix;
  }
  if (!isInRange(stated)) {
    const [x, y] = (image.voxelAngstrom ?? [stated, stated]).map((edge) => Number(edge.toPrecision(4)));
    const cause = x && y ? `its header has a pixel of ${x} × ${y} Å, which cannot be used` : 'it states no pixel size';
    throw new InputError(`${cause}. Give the pixel in Å as aPerPix.`, { file: imageFile });
  }
  const text = `aPerPix is missing, so the pixel is that of the image's header, ${stated} Å.`;
  if (isTelling(stated)) inform(options, text);
  else warn(`${text} Many programs write that when they do not know.`);
  return stated;
}
