/**
 * Finds starting points for the fit. Each sector is correlated once with the rings of every defocus. The score of an
 * astigmatic CTF is then a sum of one entry from each sector's table.
 */
import { median } from 'd3-array';
import type { Optics } from '../settings';
import { RingModel, type RingParameters } from './model';
import { sectorAngleRad, SECTORS, shellOf, shellSums, squareOf, type PolarSpectrum } from './spectrum';

export interface GridSearch {
  optics: Optics;
  phaseShiftsRad: number[];
  defocusRangeAngstrom: readonly [least: number, most: number];
  /** The shell beyond the last that is fitted. */
  endShell: number;
}

export interface Starts {
  /** Each with the shell at which the search that found it ended. */
  starts: { parameters: RingParameters; endShell: number }[];
  /** The noise of a correlation, over that of independent Fourier pixels. A window or a mask raises it. */
  noiseScale: number;
}

/** How far the rings reach is not known beforehand, so the search is made to each of these. */
const LIMITS_ANGSTROM = [10, 6.5, 4.5, 3];
/** The radius of the grid of astigmatism, whose points are two steps of defocus apart. */
const ASTIGMATISM_POINTS = 6;
const LEAST_RINGS = 2;
const STARTS_PER_LIMIT = 2;
/** Starts closer than so many steps lead to the same fit. */
const DISTINCT_STEPS = 8;
const SD_PER_MEDIAN_DEVIATION = 1.483;

interface Table {
  stepAngstrom: number;
  phaseShiftRad: number;
  /** At `step * SECTORS + sector`, for a defocus of so many steps. */
  correlations: Float64Array;
  /** For each step, the SD of the sum over the sectors; 0 if it has too few rings to be told from the background. */
  sds: Float64Array;
}

interface Trial {
  parameters: RingParameters;
  score: number;
}

export function searchGrid(spectrum: PolarSpectrum, excess: Float64Array, search: GridSearch): Starts {
  const ends = new Set(LIMITS_ANGSTROM.map((limit) => Math.min(search.endShell, shellOf(limit))));
  const starts: Starts['starts'] = [];
  let noiseScale = 1;
  for (const endShell of ends) {
    const tables = search.phaseShiftsRad.map((shift) => tableOf(spectrum, excess, { ...search, endShell }, shift));
    const trials = tables.flatMap((table) => trialsOf(table, search)).sort((a, b) => b.score - a.score);
    const apart = DISTINCT_STEPS * tables[0].stepAngstrom;
    const chosen: RingParameters[] = [];
    for (const { parameters } of trials) {
      if (chosen.length === STARTS_PER_LIMIT) break;
      if (chosen.every((other) => Math.abs(other.meanAngstrom - parameters.meanAngstrom) > apart))
        chosen.push(parameters);
    }
    starts.push(...chosen.map((parameters) => ({ parameters, endShell })));
    // The last table is the longest, and the rings fill the least of it.
    noiseScale = Math.max(Math.sqrt(spectrum.redundancy), noiseScaleOf(tables[0]));
  }
  return { starts, noiseScale };
}

function tableOf(spectrum: PolarSpectrum, excess: Float64Array, search: GridSearch, phaseShiftRad: number): Table {
  const { optics, endShell, defocusRangeAngstrom } = search;
  const modelAt = (meanAngstrom: number): RingModel =>
    new RingModel(optics, { meanAngstrom, cosineAngstrom: 0, sineAngstrom: 0, phaseShiftRad });
  // One step moves the last ring by a quarter of its width.
  const stepAngstrom = Math.PI / (4 * modelAt(0).phasePerDefocus * squareOf(endShell));
  const steps = Math.ceil(defocusRangeAngstrom[1] / stepAngstrom) + 2 * ASTIGMATISM_POINTS + 2;
  const counts = shellSums(spectrum.counts);
  const correlations = new Float64Array(steps * SECTORS);
  const sds = new Float64Array(steps);
  for (let step = 0; step < steps; step++) {
    const model = modelAt(step * stepAngstrom);
    const row = correlations.subarray(step * SECTORS, (step + 1) * SECTORS);
    let variance = 0;
    for (let shell = spectrum.firstShell; shell < endShell; shell++) {
      const weight = -Math.cos(2 * model.phase(squareOf(shell))) * model.onset(shell) * (1 - shell / endShell);
      variance += weight * weight * counts[shell];
      for (let sector = 0, bin = shell * SECTORS; sector < SECTORS; sector++, bin++)
        row[sector] += weight * excess[bin];
    }
    sds[step] = step / 4 >= LEAST_RINGS ? Math.sqrt(variance) : 0;
  }
  return { stepAngstrom, phaseShiftRad, correlations, sds };
}

/** For each mean defocus, the best astigmatism. */
function trialsOf(table: Table, { defocusRangeAngstrom: [least, most] }: GridSearch): Trial[] {
  const { stepAngstrom, phaseShiftRad, correlations, sds } = table;
  const grid = astigmatismGrid();
  const trials: Trial[] = [];
  for (let step = Math.floor(least / stepAngstrom); step <= Math.ceil(most / stepAngstrom); step++) {
    if (sds[step] === 0) continue;
    let best = grid[0];
    let bestSum = -Infinity;
    for (const point of grid) {
      if (point.radius > step / 2) continue;
      let sum = 0;
      for (let sector = 0; sector < SECTORS; sector++) sum += correlations[step * SECTORS + point.offsets[sector]];
      if (sum <= bestSum) continue;
      bestSum = sum;
      best = point;
    }
    const parameters = {
      meanAngstrom: step * stepAngstrom,
      cosineAngstrom: best.cosine * stepAngstrom,
      sineAngstrom: best.sine * stepAngstrom,
      phaseShiftRad,
    };
    trials.push({ parameters, score: bestSum / sds[step] });
  }
  return trials;
}

/** In steps of defocus. `offsets` lead from the mean defocus's row of a table to each sector's entry. */
function astigmatismGrid(): { cosine: number; sine: number; radius: number; offsets: Int32Array }[] {
  const reach = 2 * ASTIGMATISM_POINTS;
  const grid = [];
  for (let cosine = -reach; cosine <= reach; cosine += 2) {
    for (let sine = -reach; sine <= reach; sine += 2) {
      const radius = Math.hypot(cosine, sine);
      if (radius > reach) continue;
      const offsets = Int32Array.from({ length: SECTORS }, (_, sector) => {
        const angle = 2 * sectorAngleRad(sector);
        return Math.round(cosine * Math.cos(angle) + sine * Math.sin(angle)) * SECTORS + sector;
      });
      grid.push({ cosine, sine, radius, offsets });
    }
  }
  return grid;
}

function noiseScaleOf({ correlations, sds }: Table): number {
  const scores = correlations
    .map((value, entry) => (Math.abs(value) * Math.sqrt(SECTORS)) / sds[Math.floor(entry / SECTORS)])
    .filter(Number.isFinite);
  return SD_PER_MEDIAN_DEVIATION * (median(scores) ?? 0);
}
