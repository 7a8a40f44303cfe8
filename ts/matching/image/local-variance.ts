/**
 * The variance of the noise at each place, in each band of frequencies. It is taken over a wide window, to which one
 * particle adds little. Only where a narrow window stands far above that, as on ice, does the narrow one count.
 */
import { robustSdOf, type CellMap, type Cells } from './cells';
import { LAST_RESORT_WEIGHT, NARROW_WINDOW_ANGSTROM, type FlatImage } from './flatten';

export interface BandPower {
  /** Each cell's mean square, over what noise of unit variance would give. */
  powers: CellMap;
  /** The share of all frequencies that the band holds. */
  share: number;
  /** A narrow window with more than this times the power of its surroundings may hold more than a particle. */
  loudRatio: number;
}

const WIDE_WINDOW_ANGSTROM = 300;
const LEAST_WIDE_RADIUS = 6;
/** A narrow window must also stand so many robust SDs above the others, which crowded particles widen. */
const LOUD_SDS = 3.5;
/** A small particle can be as loud as ice. But it adds only its score squared to the power, and this in one band is a lot. */
const STRONGEST_BAND_SCORE = 25;
/** From the ratio at which a narrow window starts to count to that at which it alone does. */
const LOUD_RAMP = 1.5;
/** The variances of neighbouring cells differ by less than this through chance. */
const LEAST_STEP = 1.1;

/** The variances of each band, and how far each cell is taken as contaminated, from 0 to 1. */
export function localVariances(flat: FlatImage, bands: BandPower[]): { variances: CellMap[]; contaminated: CellMap } {
  const { cells, usable, counted } = flat;
  const narrowRadius = cells.radiusOf(NARROW_WINDOW_ANGSTROM);
  const weights = cells.map((cell) => usable[cell] * Math.max(LAST_RESORT_WEIGHT, counted[cell]));
  const standard = cells.map((cell) => usable[cell] * counted[cell]);
  const powers = bands.map(({ powers }) => cells.map((cell) => (usable[cell] > 0 ? powers[cell] / usable[cell] : 0)));
  const narrow = powers.map((map) => cells.mean(map, usable, narrowRadius));

  let contaminated: CellMap = new Float64Array(cells.count);
  bands.forEach(({ share, loudRatio }, band) => {
    // Logarithms keep a piece of ice from raising the level that it is judged by.
    const logs = cells.map((cell) => Math.log(Math.max(1e-12, narrow[band][cell])));
    const level = wideMean(flat, logs, logs, weights, share, true);
    const excess = cells.map((cell) => logs[cell] - level[cell]);
    const scatter = robustSdOf(excess, standard) || 0;
    const start = Math.max(Math.log(loudRatio), LOUD_SDS * scatter);
    const surplus = cells.map((cell) => usable[cell] * (powers[band][cell] / Math.exp(level[cell]) - 1));
    const surplusNear = cells.sum(surplus, 2 * narrowRadius + 1);
    const particleSurplus = STRONGEST_BAND_SCORE ** 2 / samplesPerCell(cells, share);
    for (let cell = 0; cell < cells.count; cell++) {
      const beyondParticle = Math.log(Math.max(0, surplusNear[cell]) / particleSurplus);
      const loudness = Math.min(1, Math.min(excess[cell] - start, beyondParticle) / Math.log(LOUD_RAMP));
      if (usable[cell] > 0 && loudness > contaminated[cell]) contaminated[cell] = loudness;
    }
  });
  contaminated = cells.dilate(contaminated);

  // The rim of a piece of ice is not loud enough to be marked, but would raise the mean of a wide window.
  const withRim = cells.dilate(cells.dilate(contaminated));
  const clean = cells.map((cell) => weights[cell] * Math.max(LAST_RESORT_WEIGHT ** 2, 1 - withRim[cell]));
  const variances = bands.map(({ share }, band) => {
    const wide = wideMean(flat, powers[band], narrow[band], clean, share, false);
    const mixed = cells.map((cell) => wide[cell] + contaminated[cell] * Math.max(0, narrow[band][cell] - wide[cell]));
    // At a step in the noise, too high a variance costs a little score, but too low a one makes false picks.
    return cells.dilate(mixed).map((largest, cell) => Math.max(mixed[cell], largest / LEAST_STEP));
  });
  return { variances, contaminated };
}

/** How many independent values a band has in one cell. */
function samplesPerCell({ width, height, count }: Cells, bandShare: number): number {
  return (bandShare * width * height) / count;
}

/**
 * The mean over a wide window, without blurring a step. Beside a step, one of the windows that have the cell on their
 * edge lies wholly on its side. Where those windows differ by more than their noise, the narrow mean picks the side.
 */
function wideMean(
  { cells }: FlatImage,
  map: CellMap,
  narrow: CellMap,
  weights: CellMap,
  bandShare: number,
  isLogarithm: boolean,
): CellMap {
  const radius = cells.radiusOf(WIDE_WINDOW_ANGSTROM, LEAST_WIDE_RADIUS);
  const means = cells.mean(map, weights, radius);
  const samples = samplesPerCell(cells, bandShare);
  const errors = cells.sum(weights, radius);
  for (let cell = 0; cell < cells.count; cell++) {
    const relative = 2 * Math.sqrt(2 / (samples * Math.max(1e-9, errors[cell])));
    errors[cell] = isLogarithm ? relative : relative * (means[cell] || Infinity);
  }
  const windows = new Int32Array(9);
  const halfway = new Int32Array(9);
  return cells.map((cell) => {
    cells.around(cell, radius, windows);
    let loudest = 0;
    let high = -Infinity;
    let low = means[cell];
    for (let index = 0; index < 9; index++) {
      const window = windows[index];
      if (means[window] - errors[window] > high) loudest = index;
      high = Math.max(high, means[window] - errors[window]);
      low = Math.min(low, means[window] + errors[window]);
    }
    if (high <= low) return means[cell];
    // A particle is loud itself, so a cell is on the loud side only if the way there is loud too.
    const level = Math.min(narrow[cell], narrow[cells.around(cell, Math.ceil(radius / 2), halfway)[loudest]]);
    const between = isLogarithm ? (low + high) / 2 : Math.sqrt(low * high);
    return level > between ? Math.max(means[cell], Math.min(level, high)) : low;
  });
}
