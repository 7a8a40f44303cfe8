/** What every strategy starts from: checked inputs and settings, and the whitened image. */
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import type { Grid } from '../../math/grid';
import { resampleWhitened, whitenImage, type WhitenedImage } from '../image/whitening';
import type { SearchSettings, SettingsInput } from '../settings';
import { pointGroup, symmetryMismatch } from '../template/symmetry';
import type { Template } from '../template/template';
import { checkImage, completeSettings } from './check';
import { SEARCH_LIMITS } from './limits';

export interface SearchInputs {
  /** A micrograph with dark protein. */
  image: Grid;
  template: Template;
  /** Of the image's size. No particle is picked where it is below one half. */
  mask?: Grid;
}

export interface SearchBasis {
  inputs: SearchInputs;
  settings: SearchSettings;
  /** At the input's pixel. */
  whitened: WhitenedImage;
  /** At the search pixel. */
  searchImage: Grid;
}

/** A model that correlates with its turned copies this much less than perfectly lacks the symmetry. */
const SYMMETRY_MISMATCH = 0.2;

export function sizeAt({ size, pixelAngstrom }: Grid, newPixelAngstrom: number): [number, number] {
  // MRC headers round the pixel to single precision, which must not cost an image its last row.
  const along = (pixels: number): number =>
    Math.min(pixels, Math.floor(((pixels * pixelAngstrom) / newPixelAngstrom) * (1 + 2e-7)));
  return [along(size[0]), along(size[1])];
}

function checkInputs({ image, template, mask }: SearchInputs, settings: SearchSettings, searchPixel: number): void {
  checkImage(image, template);
  if (!(searchPixel >= image.pixelAngstrom * (1 - 1e-4))) {
    throw new InputError(
      `The search pixel, ${searchPixel} Å, is finer than the image's, ${image.pixelAngstrom} Å. It can only be the same or coarser.`,
    );
  }
  if (template.radiusAngstrom < 2 * searchPixel) {
    throw new InputError(
      `The particle is ${Math.round(2 * template.radiusAngstrom)} Å across, under four search pixels of ${searchPixel} Å. Check the pixel sizes and the model.`,
    );
  }
  if ((2 * template.radiusAngstrom) / searchPixel > SEARCH_LIMITS.templateEdge) {
    throw new InputError(
      `The particle is over ${SEARCH_LIMITS.templateEdge} search pixels across. Search at a coarser pixel.`,
    );
  }
  if (2 * settings.marginPixels >= Math.min(image.size[0], image.size[1])) {
    throw new InputError(
      `A margin of ${settings.marginPixels} pixels leaves nothing of an image of ${image.size[0]} × ${image.size[1]}.`,
    );
  }
  if (mask && String(mask.size) !== String(image.size)) {
    throw new InputError(
      `The mask is ${mask.size.join(' × ')} pixels and the image ${image.size.join(' × ')}. They must be the same size.`,
    );
  }
  if (mask && !mask.values.some((value) => value >= 0.5))
    throw new InputError('The mask hides the whole image. It must be 1 where particles may be picked.');
}

function warnOfSymmetry(template: Template, symmetry: string, { onNotice }: RunOptions): void {
  const group = pointGroup(symmetry);
  if (group.length === 1 || symmetryMismatch(template.volume, group) <= SYMMETRY_MISMATCH) return;
  const text = `The model does not have ${symmetry} symmetry on the standard axes, so most particles will be missed. Turn it onto them, or search with C1.`;
  onNotice?.({ level: 'warning', text });
}

export function prepareBasis(inputs: SearchInputs, given: SettingsInput, options: RunOptions = {}): SearchBasis {
  const { image, template, mask } = inputs;
  const settings = completeSettings(given);
  const searchPixel = settings.searchPixelAngstrom ?? image.pixelAngstrom;
  checkInputs(inputs, settings, searchPixel);
  if (!template.isControl) warnOfSymmetry(template, settings.symmetry, options);
  const whitened = whitenImage(image, { ...settings, mask }, options);
  const [width, height] = sizeAt(image, searchPixel);
  const isWhole = width === image.size[0] && height === image.size[1];
  return {
    inputs,
    settings,
    whitened,
    searchImage: isWhole ? whitened.image : resampleWhitened(whitened.image, width, height),
  };
}

/** Whether a position, in pixels of the input image, lies inside the margin and the mask. */
export function allowedBy({ inputs, settings }: SearchBasis): (x: number, y: number) => boolean {
  const { mask, image } = inputs;
  const { marginPixels } = settings;
  const [width, height] = image.size;
  return (x, y) => {
    if (marginPixels > 0 && Math.min(x, y, width - 1 - x, height - 1 - y) < marginPixels) return false;
    const along = (position: number, size: number): number => Math.max(0, Math.min(size - 1, Math.floor(position)));
    return !mask || mask.values[along(y, height) * width + along(x, width)] >= 0.5;
  };
}
