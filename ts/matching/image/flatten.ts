/** Takes out of a micrograph all that is not noise or sample: hot pixels, slopes, stripes, and blank or dark parts. */
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import type { Grid } from '../../math/grid';
import { Cells, quantileOf, robustSdOf, totalOf, type CellMap } from './cells';
import type { PreparationSettings, Shading } from './gains';
import { surveyCells, type Survey } from './survey';
import { describeArea, unusableCells } from './usable-area';

export interface FlatImage extends Shading {
  /** With a local mean of zero and a typical SD near 1. It fades to zero where it is unusable. */
  image: Grid;
  /** The share of each cell that holds noise. */
  usable: CellMap;
  /** 1 where the mask lets a cell into the statistics. */
  counted: CellMap;
  /** 1 in the counted cells that are free of ice, edges and anything else that stands far out of the noise. */
  quiet: CellMap;
}

/** The background is a plane fitted in a window twice this wide, whose weights fall to its edge. */
const BACKGROUND_ANGSTROM = 300;
/** Contamination is looked for in windows of this width. */
export const NARROW_WINDOW_ANGSTROM = 70;
/** A window is not quiet if its cells' means, or its pixels, scatter with this many times the median variance. */
const LOUD_MEANS = 5;
const LOUD_PIXELS = 3;
/** No particle moves a cell's mean by this many SDs of the quiet cells' means. */
const MOST_CONTRAST_SDS = 8;
/** The weight of a cell that should count only where there is no other. */
export const LAST_RESORT_WEIGHT = 0.01;
/** Statistics need so many cells, or half of a small image. */
const LEAST_COUNTED_CELLS = 250;

/** Refuses an image that is blank or holds anything but finite numbers. */
export function checkPixels({ size: [width], values }: Grid): void {
  let varies = false;
  for (let at = 0; at < values.length; at++) {
    if (!Number.isFinite(values[at])) {
      const place = `x ${at % width}, y ${Math.floor(at / width)}`;
      throw new InputError(
        `The image's pixel at ${place} is ${values[at]}. Replace NaN and infinite pixels with the mean.`,
      );
    }
    varies ||= values[at] !== values[0];
  }
  if (!varies) throw new InputError('Every pixel of the image has the same value: it is blank.');
}

export function flattenImage(
  given: Grid,
  settings: Omit<PreparationSettings, 'whiten'>,
  { onNotice }: RunOptions = {},
): FlatImage {
  const { hotPixelSds, mask, liveShare } = settings;
  const inform = (text: string): void => onNotice?.({ level: 'info', text });
  const cells = new Cells(given);
  const values = given.values.slice();
  const survey = surveyCells(cells, values, hotPixelSds);
  if (survey.clippedPixels > 0)
    inform(`Clipped ${survey.clippedPixels} pixels beyond ${hotPixelSds} SDs of the mean round them.`);
  if (!survey.noise.some((variance) => variance > 0))
    throw new InputError('The image holds only stripes along its axes: there is nothing to search.');

  const everywhere = new Float64Array(cells.count).fill(1);
  const isEnough = (map: CellMap): boolean => totalOf(map) >= Math.min(LEAST_COUNTED_CELLS, cells.count / 2);
  const unmasked = mask ? shareOfCells(cells, mask, (value) => value >= 0.5).map(Math.floor) : everywhere;
  let counted = unmasked.map((share, cell) => (survey.noise[cell] > 0 ? share : 0));
  if (!mask || !isEnough(counted)) counted = everywhere;
  if (mask && counted === everywhere)
    inform('The mask leaves too little to measure the noise in, so all of the image is used for that.');

  let fade = everywhere;
  if (liveShare === undefined) {
    const unusable = unusableCells(cells, survey, counted);
    // The border runs through the next cell.
    fade = cells.dilate(unusable).map((isOut) => 1 - isOut);
    if (totalOf(fade) === 0)
      throw new InputError('Nearly all of the image is blank or dark: there is nothing to search.');
    if (totalOf(unusable) > 0) inform(`A part is dark or blank, and is left out: ${describeArea(cells, unusable)}.`);
  }
  const usable = liveShare === undefined ? fade : shareOfCells(cells, given, (value) => value !== 0);
  let allowed = usable.map((share, cell) => (share > 0.5 ? counted[cell] : 0));
  if (totalOf(allowed) === 0) allowed = usable.map(Math.sign);

  const weightsOf = (preferred: CellMap): CellMap =>
    usable.map((share, cell) => share * Math.max(LAST_RESORT_WEIGHT, preferred[cell]));
  const rough = backgroundOf(cells, survey.means, weightsOf(allowed));
  let quiet = quietCells(cells, survey, rough, usable, allowed);
  if (totalOf(quiet) < totalOf(allowed) / 4) quiet = allowed;
  const background = backgroundOf(cells, survey.means, weightsOf(quiet));

  const scale = 1 / Math.sqrt(quantileOf(survey.variances, quiet, 0.5) || 1);
  subtractBackground(cells, values, withDenseMatter(background, survey.means, quiet));
  if (settings.maskCross) subtractStripes(cells, values, weightsOf(quiet));
  // This passes through zero where a cell that is left out ends, so nothing of that remains.
  const factorsAt = cells.interpolator(fade.map((share) => (2 * share - 1) * scale));
  for (let y = 0; y < cells.height; y++) {
    const factors = factorsAt(y);
    for (let x = 0, at = y * cells.width; x < factors.length; x++, at++) values[at] *= Math.max(0, factors[x]);
  }
  const contrasts = cells.map((cell) => fade[cell] * scale * (survey.means[cell] - background[cell]));
  return { image: { ...given, values }, cells, contrasts, usable, counted, quiet };
}

function shareOfCells(cells: Cells, { values }: Grid, accepts: (value: number) => boolean): CellMap {
  return cells.map((cell) => {
    const { left, right, top, bottom } = cells.bounds(cell);
    let count = 0;
    for (let y = top; y < bottom; y++) {
      for (let x = left; x < right; x++) if (accepts(values[y * cells.width + x])) count++;
    }
    return count / ((right - left) * (bottom - top));
  });
}

/** A plane through the means round each cell. Unlike a blur, it follows a slope up to the image's edge. */
function backgroundOf(cells: Cells, means: CellMap, weights: CellMap): CellMap {
  const radius = cells.radiusOf(BACKGROUND_ANGSTROM, 4);
  const columns = cells.map((cell) => cell % cells.across);
  const rows = cells.map((cell) => Math.floor(cell / cells.across));
  const moment = (...factors: CellMap[]): CellMap => {
    const products = weights.slice();
    for (const factor of factors) for (let cell = 0; cell < products.length; cell++) products[cell] *= factor[cell];
    return cells.sum(cells.sum(products, radius), radius);
  };
  const total = moment();
  const [x, y, v] = [columns, rows, means].map((factor) => moment(factor));
  const [xx, xy, xv] = [columns, rows, means].map((factor) => moment(columns, factor));
  const [yy, yv] = [rows, means].map((factor) => moment(rows, factor));
  return cells.map((cell) => {
    const weight = total[cell];
    if (weight < LAST_RESORT_WEIGHT / 2) return means[cell];
    const meanX = x[cell] / weight;
    const meanY = y[cell] / weight;
    const mean = v[cell] / weight;
    // A cell is as wide as one step, which keeps a single row or column of them solvable.
    const varianceX = xx[cell] / weight - meanX * meanX + 1 / 12;
    const varianceY = yy[cell] / weight - meanY * meanY + 1 / 12;
    const covariance = xy[cell] / weight - meanX * meanY;
    const withX = xv[cell] / weight - meanX * mean;
    const withY = yv[cell] / weight - meanY * mean;
    const determinant = varianceX * varianceY - covariance * covariance;
    const slopeX = (withX * varianceY - withY * covariance) / determinant;
    const slopeY = (withY * varianceX - withX * covariance) / determinant;
    return mean + slopeX * (columns[cell] - meanX) + slopeY * (rows[cell] - meanY);
  });
}

function quietCells(cells: Cells, survey: Survey, background: CellMap, usable: CellMap, allowed: CellMap): CellMap {
  const radius = cells.radiusOf(NARROW_WINDOW_ANGSTROM);
  const squares = cells.map((cell) => (survey.means[cell] - background[cell]) ** 2);
  const ofMeans = cells.mean(squares, usable, radius);
  const ofPixels = cells.mean(survey.variances, usable, radius);
  const meansLimit = LOUD_MEANS * quantileOf(ofMeans, allowed, 0.5);
  const pixelsLimit = LOUD_PIXELS * quantileOf(ofPixels, allowed, 0.5);
  return cells.map((cell) => (ofMeans[cell] > meansLimit || ofPixels[cell] > pixelsLimit ? 0 : allowed[cell]));
}

/**
 * The background, with all contrast that lies beyond any particle's. Whitening's gains differ a little from ring to
 * ring by chance, and would scatter the great power of a piece of ice over the whole image.
 */
function withDenseMatter(background: CellMap, means: CellMap, quiet: CellMap): CellMap {
  const contrasts = means.map((mean, cell) => mean - background[cell]);
  const most = MOST_CONTRAST_SDS * robustSdOf(contrasts, quiet);
  if (!(most > 0)) return background;
  return background.map((level, cell) => Math.min(means[cell] + most, Math.max(means[cell] - most, level)));
}

function subtractBackground(cells: Cells, values: Float32Array, background: CellMap): void {
  const levelsAt = cells.interpolator(background, true);
  for (let y = 0; y < cells.height; y++) {
    const levels = levelsAt(y);
    for (let x = 0, at = y * cells.width; x < levels.length; x++, at++) values[at] -= levels[x];
  }
}

/** Subtracts each row's and column's mean. That zeroes the spectrum's axes, but with weights it does not smear ice. */
function subtractStripes(cells: Cells, values: Float32Array, cellWeights: CellMap): void {
  const { width, height, across, down, startsX, startsY } = cells;
  const columnSums = new Float64Array(width);
  const columnWeights = new Float64Array(width);
  const rowMeans = new Float64Array(height);
  const weights = new Float64Array(width);
  for (let row = 0; row < down; row++) {
    for (let column = 0; column < across; column++)
      weights.fill(cellWeights[row * across + column], startsX[column], startsX[column + 1]);
    for (let x = 0; x < width; x++) columnWeights[x] += weights[x] * (startsY[row + 1] - startsY[row]);
    const rowWeight = totalOf(weights) || 1;
    for (let y = startsY[row]; y < startsY[row + 1]; y++) {
      const start = y * width;
      let sum = 0;
      for (let x = 0; x < width; x++) sum += weights[x] * values[start + x];
      const mean = sum / rowWeight;
      for (let x = 0; x < width; x++) columnSums[x] += weights[x] * (values[start + x] - mean);
      rowMeans[y] = mean;
    }
  }
  const columnMeans = columnSums.map((sum, x) => sum / (columnWeights[x] || 1));
  for (let y = 0; y < height; y++) {
    const mean = rowMeans[y];
    for (let x = 0, at = y * width; x < width; x++, at++) values[at] -= mean + columnMeans[x];
  }
}

/**
 * Copies the image's quiet part into `target`, whose rows start `stride` apart, fading smoothly to zero round it. Sharp
 * edges would leak power from the spectrum's strong rings into its weak ones. Returns the sum of the squared window.
 */
export function windowQuietPart({ image, cells, quiet }: FlatImage, target: Float32Array, stride: number): number {
  const { width, height } = cells;
  const near = cells.mean(quiet, new Float64Array(cells.count).fill(1), 1);
  const windowAt = cells.interpolator(near.map((share, cell) => quiet[cell] * share ** 2));
  const taperX = edgeTaper(width);
  const taperY = edgeTaper(height);
  const { values } = image;
  let squares = 0;
  for (let y = 0; y < height; y++) {
    const window = windowAt(y);
    const taper = taperY[y];
    for (let x = 0; x < width; x++) {
      const weight = window[x] * taperX[x] * taper;
      target[y * stride + x] = weight * values[y * width + x];
      squares += weight * weight;
    }
  }
  return squares;
}

const TAPER_PIXELS = 24;

function edgeTaper(length: number): Float32Array {
  const reach = Math.min(TAPER_PIXELS, length / 8);
  return Float32Array.from({ length }, (_, at) => {
    const fromEdge = Math.min(at, length - 1 - at) + 0.5;
    return Math.sin((Math.PI / 2) * Math.min(1, fromEdge / reach)) ** 2;
  });
}
