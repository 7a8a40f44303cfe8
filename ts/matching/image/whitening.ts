/** Prepares a micrograph for matching, so that a template of unit norm scores with SD 1 on its noise. */
import type { RunOptions } from '../../compute/runtime';
import { fourierResample } from '../../compute/wasm/resample';
import type { Grid } from '../../math/grid';
import { checkPixels } from './flatten';
import type { PreparationSettings, WhitenedImage } from './gains';
import { whitenGlobally } from './global-whitening';
import { whitenLocally } from './local-whitening';

export { gainAt, shareOutsideCross } from './gains';
export type { PreparationSettings, WhitenedImage, Whitening } from './gains';

export function whitenImage(image: Grid, settings: PreparationSettings, options: RunOptions = {}): WhitenedImage {
  checkPixels(image);
  return (settings.imagePreparation === 'global' ? whitenGlobally : whitenLocally)(image, settings, options);
}

/** A whitened image on fewer pixels, with its noise again of unit variance. */
export function resampleWhitened(image: Grid, width: number, height: number): Grid {
  const { values, size } = fourierResample(image, [width, height, 1]);
  const coarsening = Math.sqrt(image.values.length / values.length);
  for (let index = 0; index < values.length; index++) values[index] *= coarsening;
  return { size, values, pixelAngstrom: image.pixelAngstrom * coarsening };
}
