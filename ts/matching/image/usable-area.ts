/** Finds the parts of a micrograph that hold no image: filling, padding, and what the beam did not reach. */
import { quantileOf, totalOf, type CellMap, type Cells } from './cells';
import type { Survey } from './survey';

/** The noise of the lit part is this quantile of all, so that a twentieth of the image is enough. */
const LIT_QUANTILE = 0.95;
/** Shares of the lit part's variance. A dark cell must differ in brightness too. */
const DARK_VARIANCE = 0.1;
const BLANK_VARIANCE = 0.01;
/** At a very low dose one cell may count no electron, but not this many of nine. */
const CONSTANT_NEIGHBOURS = 3;

/** 1 in the cells that are blank or dark, and 0 in the others. `counted` marks those that may set the standard. */
export function unusableCells(cells: Cells, { means, noise }: Survey, counted: CellMap): CellMap {
  const everywhere = new Float64Array(cells.count).fill(1);
  const smooth = cells.mean(noise, everywhere, 1);
  const candidates = cells.map((cell) => (noise[cell] > 0 ? counted[cell] : 0));
  const litNoise = quantileOf(smooth, candidates, LIT_QUANTILE);
  const lit = cells.map((cell) => (smooth[cell] > litNoise / 2 ? candidates[cell] : 0));
  const litMean = quantileOf(means, lit, 0.5);

  const dark = cells.dilate(
    cells.map((cell) => {
      const isDark = smooth[cell] < DARK_VARIANCE * litNoise && (means[cell] - litMean) ** 2 > litNoise;
      return Number(isDark || smooth[cell] < BLANK_VARIANCE * litNoise);
    }),
  );
  const constant = cells.map((cell) => Number(noise[cell] === 0));
  const constantNear = cells.sum(constant, 1);
  return cells.map((cell) => Math.max(dark[cell], constantNear[cell] >= CONSTANT_NEIGHBOURS ? constant[cell] : 0));
}

/** How much of the image the marked cells are, and where, as in "12% of the image, within x 0 to 95, y 0 to 511". */
export function describeArea(cells: Cells, marked: CellMap): string {
  const percent = (100 * totalOf(marked)) / cells.count;
  const share = `${percent < 1 ? 'under 1' : Math.round(percent)}% of the image`;
  const inside = boundingBox(cells, marked, true);
  const outside = boundingBox(cells, marked, false);
  if (inside.share < Math.min(0.7, outside.share)) return `${share}, within ${inside.text}`;
  if (outside.share < 1) return `${share}; the rest lies within ${outside.text}`;
  const density = cells.sum(marked, 3);
  const { left, top } = cells.bounds(density.indexOf(density.reduce((most, value) => Math.max(most, value))));
  return `${share}, in several places, such as x ${left}, y ${top}`;
}

function boundingBox(cells: Cells, marked: CellMap, isMarked: boolean): { share: number; text: string } {
  const box = { left: cells.width, right: 0, top: cells.height, bottom: 0 };
  for (let cell = 0; cell < cells.count; cell++) {
    if (marked[cell] > 0 !== isMarked) continue;
    const { left, right, top, bottom } = cells.bounds(cell);
    box.left = Math.min(box.left, left);
    box.right = Math.max(box.right, right);
    box.top = Math.min(box.top, top);
    box.bottom = Math.max(box.bottom, bottom);
  }
  return {
    share: ((box.right - box.left) * (box.bottom - box.top)) / (cells.width * cells.height),
    text: `x ${box.left} to ${box.right - 1}, y ${box.top} to ${box.bottom - 1}`,
  };
}
