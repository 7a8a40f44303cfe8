/** What the preparation of an image takes and gives. */
import type { Grid } from '../../math/grid';
import type { Optics, SearchSettings } from '../settings';
import type { CellMap, Cells } from './cells';

export interface PreparationSettings extends Pick<
  SearchSettings,
  'whiten' | 'maskCross' | 'hotPixelSds' | 'imagePreparation' | 'resolutionLimitAngstrom'
> {
  /** Of the image's size. Where it is below one half, the image stays out of the statistics. */
  mask?: Grid;
  optics?: Pick<Optics, 'mtf'>;
  /** The share of the pixels that hold noise, from a caller that has filled the others with zeros. */
  liveShare?: number;
}

/** What was done to an image's spectrum, so that the same can be done to templates. Plain data. */
export interface Whitening {
  /** At frequencies 0, 1, 2… times `ringStep`, in 1/Å. */
  gains: Float32Array;
  ringStep: number;
  /** The image's width and height in Å, if its kx = 0 and ky = 0 lines were zeroed. */
  crossAngstrom?: [number, number];
  /** The finest resolution that holds signal: twice the pixel, unless a filter or a limit zeroes the gains sooner. */
  limitAngstrom: number;
}

/** The image before whitening, on coarse cells. */
export interface Shading {
  cells: Cells;
  /** Each cell's mean less the background, in SDs of a pixel; 0 where the image is unusable. */
  contrasts: CellMap;
}

export interface WhitenedImage {
  /** Its noise has unit variance at every frequency that is left. */
  image: Grid;
  whitening: Whitening;
  /** Left out by the global preparation. */
  shading?: Shading;
}

export function gainAt({ gains, ringStep }: Whitening, kx: number, ky: number): number {
  const ring = Math.min(Math.sqrt(kx * kx + ky * ky) / ringStep, gains.length - 2);
  const below = Math.floor(ring);
  return gains[below] + (ring - below) * (gains[below + 1] - gains[below]);
}

/** The share of a bin that the cross mask leaves, in the spectrum of a box. Such a bin spans several of the image's. */
export function shareOutsideCross({ crossAngstrom }: Whitening, boxAngstrom: number, kx: number, ky: number): number {
  if (!crossAngstrom) return 1;
  const along = (k: number, imageAngstrom: number): number =>
    k === 0 ? Math.max(0, 1 - boxAngstrom / imageAngstrom) : 1;
  return along(kx, crossAngstrom[0]) * along(ky, crossAngstrom[1]);
}
