/** What lies in the image within a pick's outline, whether or not the template matches it. */
import type { Grid } from '../../math/grid';
import { robustSdOf } from '../image/cells';
import type { Shading, WhitenedImage } from '../image/gains';
import type { Pose } from '../result';

export interface Footprint {
  /** How much darker than the background it is. Whitening all but removes such coarse contrast from a score. */
  darkness: number;
  /** How much the darkness varies from place to place, or Infinity if it is not known. */
  darknessError: number;
  /** The whitened image's sum of squares at coarse resolution, over `samples` values whose noise has variance 1. */
  squares: number;
  samples: number;
}

/** The finest resolution of `squares`. Ice and carbon are loudest below it. */
export const FOOTPRINT_ANGSTROM = 20;

/** The mean of the cells whose centres lie within `radiusPixels` of a place, and at least of the nearest. */
function darknessAt({ cells, contrasts }: Shading, { x, y }: Pose, radiusPixels: number): number {
  const cellWidth = cells.width / cells.across;
  const cellHeight = cells.height / cells.down;
  const reach = Math.max(radiusPixels, cellWidth, cellHeight);
  let total = 0;
  let count = 0;
  for (let row = Math.max(0, Math.floor((y - reach) / cellHeight)); row < cells.down; row++) {
    const down = (row + 0.5) * cellHeight - y;
    if (down > reach) break;
    for (let column = Math.max(0, Math.floor((x - reach) / cellWidth)); column < cells.across; column++) {
      const along = (column + 0.5) * cellWidth - x;
      if (along > reach) break;
      if (Math.hypot(along, down) > reach) continue;
      total -= contrasts[row * cells.across + column];
      count++;
    }
  }
  return total / (count || 1);
}

function darknessScatter({ cells, contrasts }: Shading, bodyAngstrom: number): number {
  const usable = contrasts.map((contrast) => Number(contrast !== 0));
  // A square of the disc's area.
  const means = cells.mean(contrasts, usable, cells.radiusOf(Math.sqrt(Math.PI) * bodyAngstrom, 0));
  return robustSdOf(means, usable) || Infinity;
}

/** Sums of blocks of white noise are white again, so no transform is needed to leave out the fine frequencies. */
function squaresAt(image: Grid, { x, y }: Pose, radiusPixels: number): Pick<Footprint, 'squares' | 'samples'> {
  const { size, values, pixelAngstrom } = image;
  const block = Math.max(1, Math.round(FOOTPRINT_ANGSTROM / 2 / pixelAngstrom));
  const first = (centre: number): number => Math.max(0, Math.round(centre - radiusPixels));
  const last = (centre: number, length: number): number => Math.min(length - block, centre + radiusPixels);
  let squares = 0;
  let samples = 0;
  for (let top = first(y); top <= last(y, size[1]); top += block) {
    for (let left = first(x); left <= last(x, size[0]); left += block) {
      if (Math.hypot(left + block / 2 - x, top + block / 2 - y) > radiusPixels) continue;
      let sum = 0;
      for (let row = top; row < top + block; row++)
        for (let column = left; column < left + block; column++) sum += values[row * size[0] + column];
      squares += (sum / block) ** 2;
      samples++;
    }
  }
  return { squares, samples };
}

/** Measures the footprints of a particle whose body has this radius. */
export function footprintMeter({ image, shading }: WhitenedImage, bodyAngstrom: number): (pose: Pose) => Footprint {
  const radiusPixels = bodyAngstrom / image.pixelAngstrom;
  const error = shading ? darknessScatter(shading, bodyAngstrom) : Infinity;
  return (pose) => ({
    ...squaresAt(image, pose, radiusPixels),
    darkness: shading ? darknessAt(shading, pose, radiusPixels) : 0,
    darknessError: error,
  });
}
