/** The Thon rings beside their fit, as a curve and as a picture. */
import { max, sum } from 'd3-array';
import { emptyGrid, modulo, type Grid } from '../../math/grid';
import type { RingModel } from './model';
import { ringHeights, type RingData } from './refine';
import type { RingProfile } from './result';
import { sectorOf, SECTORS, SHELL_WIDTH, squareOf } from './spectrum';

const POINTS_PER_RING = 6;
const PROFILE_POINTS = { least: 100, most: 1500 };
/** The agreement is taken over this many rings on either side. */
const AGREEMENT_RINGS = 1.5;
/** The scale stops growing where the noise has an SD of 1 / this of the rings' height. */
const SCALE_SDS = 2.5;
const PICTURE_PIXELS = 512;
/** The picture averages over this share of a ring's width, and so many sectors on either side. */
const PICTURE_RING_SHARE = 0.3;
const PICTURE_SECTORS = 2;

export function profileOf(data: RingData, model: RingModel): RingProfile {
  const { spectrum, excess, noiseScale } = data;
  const limit = Math.sqrt(spectrum.shells * SHELL_WIDTH);
  const narrowestRing = Math.PI / (2 * model.phasePerDefocus * Math.abs(model.parameters.meanAngstrom) * limit);
  const wanted = Math.ceil((POINTS_PER_RING * limit) / narrowestRing);
  const length = Math.max(PROFILE_POINTS.least, Math.min(PROFILE_POINTS.most, wanted));
  const all = Array.from({ length }, () => ({ count: 0, excess: 0, frequency: 0 }));
  for (let bin = 0; bin < excess.length; bin++) {
    const count = spectrum.counts[bin];
    if (count === 0) continue;
    const isRising = model.ringShells(Math.floor(bin / SECTORS)) < Infinity;
    const square = (isRising && model.squareAt(model.phaseOfBin(spectrum, bin))) || spectrum.squares[bin];
    const point = all[Math.floor((Math.sqrt(square) / limit) * length)];
    if (!point) continue;
    point.count += count;
    point.excess += excess[bin];
    point.frequency += count * Math.sqrt(square);
  }
  const points = all.filter(({ count }) => count > 0);
  const { heights } = ringHeights(data, model, spectrum.shells);
  const frequencies = points.map(({ frequency, count }) => frequency / count);
  const phases = frequencies.map((frequency) => model.phase(frequency ** 2));
  const fitted = phases.map((phase) => Math.sin(phase) ** 2);
  const observed = points.map(({ count, excess }, index) => {
    const height = heights[Math.floor(frequencies[index] ** 2 / SHELL_WIDTH)] ?? 0;
    return 0.5 + excess / count / (2 * Math.max(height, (SCALE_SDS * noiseScale) / Math.sqrt(count)));
  });
  const agreement = phases.map((phase, index) => {
    const isNear = (other: number): boolean => Math.abs(phases[other] - phase) <= AGREEMENT_RINGS * Math.PI;
    let first = index;
    let end = index;
    while (isNear(first - 1)) first--;
    while (isNear(end)) end++;
    return correlationOf(observed.slice(first, end), fitted.slice(first, end));
  });
  return { frequencies, observed, fitted, agreement };
}

/** Pearson's, or 0 if either is constant. */
export function correlationOf(a: number[], b: number[]): number {
  const covariance = (x: number[], y: number[]): number =>
    sum(x, (value, index) => value * y[index]) - (sum(x) * sum(y)) / x.length;
  const correlation = covariance(a, b) / Math.sqrt(covariance(a, a) * covariance(b, b));
  return Number.isFinite(correlation) ? correlation : 0;
}

/** The picture's edge lies at `endShell`. */
export function pictureOf(data: RingData, model: RingModel, endShell: number): Grid {
  const { spectrum, excess, noiseScale } = data;
  const limit = Math.sqrt(endShell * SHELL_WIDTH);
  const picture = emptyGrid([PICTURE_PIXELS, PICTURE_PIXELS, 1], 1 / (2 * limit));
  const { heights } = ringHeights(data, model, spectrum.shells);
  const excessBefore = runningSums(excess);
  const countBefore = runningSums(spectrum.counts);
  const centre = PICTURE_PIXELS / 2;
  const step = limit / centre;

  const observedAt = (shell: number, sector: number): number => {
    const pixelShells = (2 * Math.sqrt(squareOf(shell)) * step) / SHELL_WIDTH;
    const width = max([1, pixelShells, PICTURE_RING_SHARE * Math.min(shell, model.ringShells(shell))])!;
    const first = Math.max(0, Math.round(shell + 0.5 - width / 2)) * SECTORS;
    const end = Math.min(spectrum.shells, Math.round(shell + 0.5 + width / 2)) * SECTORS;
    let total = 0;
    let count = 0;
    for (let near = sector - PICTURE_SECTORS; near <= sector + PICTURE_SECTORS; near++) {
      const own = modulo(near, SECTORS);
      total += excessBefore[end + own] - excessBefore[first + own];
      count += countBefore[end + own] - countBefore[first + own];
    }
    const scale = Math.max(heights[shell], (SCALE_SDS * noiseScale) / Math.sqrt(count));
    return Math.max(0, Math.min(1, 0.5 + (total / count / (2 * scale) || 0)));
  };

  for (let y = 0, at = 0; y < PICTURE_PIXELS; y++) {
    for (let x = 0; x < PICTURE_PIXELS; x++, at++) {
      const kx = (x - centre) * step;
      const ky = (y - centre) * step;
      const square = kx * kx + ky * ky;
      const shell = Math.floor(square / SHELL_WIDTH);
      if (shell < spectrum.firstShell || shell >= endShell) picture.values[at] = 0.5;
      else if (kx < 0) picture.values[at] = observedAt(shell, sectorOf(kx, ky));
      else
        picture.values[at] = Math.sin(model.phase(square, (kx * kx - ky * ky) / square, (2 * kx * ky) / square)) ** 2;
    }
  }
  return picture;
}

/** For each bin, the sum over the earlier shells of its sector. It has one shell more than `values`. */
function runningSums(values: Float64Array): Float64Array {
  const sums = new Float64Array(values.length + SECTORS);
  for (let bin = 0; bin < values.length; bin++) sums[bin + SECTORS] = sums[bin] + values[bin];
  return sums;
}
