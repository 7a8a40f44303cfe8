/** A micrograph, a score map and a template, cut down to what a screen can show and coded as text for a page. */
import type { Template } from '../../matching/template/template';
import type { Grid } from '../../math/grid';
import { meanAndSd } from '../../math/statistics';
import { base64Of, binImage } from '../figures/index';

/** These keep a report near 3 MB, whatever the micrograph's size. */
const PICTURE_EDGE = 1536;
const SCORE_MAP_EDGE = 640;
const MODEL_EDGE = 56;
/** The levels span this many SDs either side of the mean. */
const PICTURE_SDS = 5;

/** A byte for each cell, in base64, with row 0 at the top. */
export interface Raster {
  width: number;
  height: number;
  levels: string;
  /** What it covers, in pixels of the micrograph. The centre of the first of those is at (0, 0). */
  extent: { left: number; top: number; width: number; height: number };
}

export interface Picture extends Raster {
  imageSize: [width: number, height: number];
  /** The micrograph's pixel, or 0 if that is not known. */
  pixelAngstrom: number;
}

/** Level 0 is no score, and levels 1 to 255 run from `lowest` to `highest`. */
export interface ScorePicture extends Raster {
  lowest: number;
  highest: number;
}

/** A coarse cube of the template, which the page projects. */
export interface CoarseModel {
  edge: number;
  levels: string;
  voxelAngstrom: number;
  /** Where the particle's origin lies along each axis, in voxels. */
  origin: number;
  radiusAngstrom: number;
}

export function pictureOf(image: Grid): Picture {
  const [imageWidth, imageHeight] = image.size;
  const factor = Math.ceil(Math.max(imageWidth, imageHeight) / PICTURE_EDGE);
  const { size, values } = binImage(image, factor);
  const [width, height] = size;
  // A few hot pixels can hold most of the variance.
  const rough = meanAndSd(values);
  const usual = meanAndSd(values.filter((value) => Math.abs(value - rough.mean) <= PICTURE_SDS * rough.sd));
  const gain = 127 / (PICTURE_SDS * (usual.sd || rough.sd || 1));
  const levels = new Uint8ClampedArray(values.length);
  for (let index = 0; index < values.length; index++) levels[index] = 128 + gain * (values[index] - usual.mean);
  return {
    width,
    height,
    levels: base64Of(levels),
    extent: { left: -0.5, top: -0.5, width: width * factor, height: height * factor },
    imageSize: [imageWidth, imageHeight],
    pixelAngstrom: image.pixelAngstrom,
  };
}

/** Each cell takes the best score in it, so that no peak is lost. Undefined for a map without scores. */
export function scorePictureOf({ size, values }: Grid, imageSize: [number, number]): ScorePicture | undefined {
  const [mapWidth, mapHeight] = size;
  const factor = Math.ceil(Math.max(mapWidth, mapHeight) / SCORE_MAP_EDGE);
  const width = Math.ceil(mapWidth / factor);
  const height = Math.ceil(mapHeight / factor);
  const best = new Float32Array(width * height);
  for (let y = 0; y < mapHeight; y++) {
    for (let x = 0; x < mapWidth; x++) {
      const cell = Math.floor(y / factor) * width + Math.floor(x / factor);
      best[cell] = Math.max(best[cell], values[y * mapWidth + x]);
    }
  }
  const highest = best.reduce((most, score) => Math.max(most, score), 0);
  if (!(highest > 0)) return undefined;
  const lowest = best.reduce((least, score) => (score > 0 ? Math.min(least, score) : least), highest);
  const levelOf = (score: number): number => (score > 0 ? 1 + (254 * (score - lowest)) / (highest - lowest || 1) : 0);
  const stepX = imageSize[0] / mapWidth;
  const stepY = imageSize[1] / mapHeight;
  return {
    width,
    height,
    levels: base64Of(Uint8ClampedArray.from(best, levelOf)),
    extent: { left: -stepX / 2, top: -stepY / 2, width: width * factor * stepX, height: height * factor * stepY },
    lowest,
    highest,
  };
}

export function coarseModelOf({ volume, radiusAngstrom }: Pick<Template, 'volume' | 'radiusAngstrom'>): CoarseModel {
  const [fineEdge] = volume.size;
  const centre = fineEdge >> 1;
  const reach = Math.ceil(radiusAngstrom / volume.pixelAngstrom);
  const first = Math.max(0, centre - reach);
  const span = Math.min(fineEdge, centre + reach + 1) - first;
  const factor = Math.ceil(span / MODEL_EDGE);
  const edge = Math.ceil(span / factor);
  const cellAlong = Int32Array.from({ length: span }, (_, index) => index / factor);
  const sums = new Float32Array(edge ** 3);
  for (let z = 0; z < span; z++) {
    for (let y = 0; y < span; y++) {
      const row = ((first + z) * fineEdge + first + y) * fineEdge + first;
      const cellRow = (cellAlong[z] * edge + cellAlong[y]) * edge;
      for (let x = 0; x < span; x++) sums[cellRow + cellAlong[x]] += volume.values[row + x];
    }
  }
  const highest = sums.reduce((most, sum) => Math.max(most, sum), Number.MIN_VALUE);
  return {
    edge,
    levels: base64Of(Uint8ClampedArray.from(sums, (sum) => (255 * sum) / highest)),
    voxelAngstrom: factor * volume.pixelAngstrom,
    origin: (centre - first - (factor - 1) / 2) / factor,
    radiusAngstrom,
  };
}
