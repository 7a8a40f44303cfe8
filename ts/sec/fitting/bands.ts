/** Reduces a run to a few bands of q, on which elution curves are fitted quickly. */
import { bisectLeft, median, pairs, range, sum } from 'd3-array';
import { dot } from '../../math/vector';
import { scatterOf } from '../scatter';
import { bandCurve, meanOver, qBand, type FrameMatrix, type Series, type Slice } from '../series';
import { times } from './regression';

/** The matrix made small for fitting: the elution curves of a few bands of q, each in units of its own noise. */
export interface Bands {
  frames: Float64Array;
  /** The frames' relative inverse errors; 0 for a spike. `curves` and `elution` carry them already. */
  weights: Float64Array;
  curves: Float64Array[];
  /** Each band's unit. */
  noise: number[];
  /** The curve at the chosen q, in the units of the data. */
  elution: Float64Array;
  /** What else is in the data, at any amplitude in every band: the baseline's shapes, and minor peaks. */
  background: Float64Array[];
  /** The sum of the squares of `curves`. */
  energy: number;
}

const BAND_COUNT = 24;
const LONGEST_SPIKE = 3;
/** Species differ little beyond this q, and the buffer's mismatch takes over. */
const HIGHEST_Q = 0.25;
/** Stated errors are trusted to be no more than five times too large. */
const LEAST_NOISE_RATIO = 0.2;

/** Bands that are narrow at low q, where sizes differ most. */
export function qSlices(q: Float64Array): Slice[] {
  const low = Math.sqrt(q[0]);
  const high = Math.sqrt(Math.min(q[q.length - 1], Math.max(HIGHEST_Q, 4 * q[0])));
  const edges = range(BAND_COUNT + 1).map((edge) => bisectLeft(q, (low + ((high - low) * edge) / BAND_COUNT) ** 2));
  return pairs([...new Set([0, ...edges.slice(1)])]);
}

/** Runs of a few rows that stand far from the rows on both sides while those go on smoothly, as when a bubble passes. */
function findSpikes(curves: Float64Array[]): number[] {
  const last = curves[0].length - 1;
  const mirrored = (row: number): number => last - Math.abs(last - Math.abs(row));
  const distance = (a: number, b: number): number => Math.sqrt(sum(curves, (curve) => (curve[a] - curve[b]) ** 2));
  const steps = range(last).map((row) => distance(row, row + 1));
  const stepAfter = (row: number): number => steps[Math.min(mirrored(row), mirrored(row + 1))];
  return range(1, LONGEST_SPIKE + 1).flatMap((length) =>
    range(last + 2 - length).flatMap((start) => {
      const end = start + length;
      const isFirst = start === 0;
      const isLast = end > last;
      const jump = Math.min(isFirst ? Infinity : steps[start - 1], isLast ? Infinity : steps[end - 1]);
      const before = isFirst ? stepAfter(end + 1) : stepAfter(start - 2);
      const after = isLast ? stepAfter(start - 3) : stepAfter(end);
      return jump > Math.max(1.5 * length * (before + after), 4 * Math.sqrt(curves.length)) ? range(start, end) : [];
    }),
  );
}

/** The noise of a band is measured between frames, since neighbouring points' errors are seldom independent. */
export function bandsOf(matrix: FrameMatrix, slices: Slice[], elutionBand: Slice, background: Float64Array[]): Bands {
  const { frames, values, sigma } = matrix;
  const bands = slices.map((slice) => {
    const curve = Float64Array.from(values, (row) => meanOver(row, slice));
    const errors = Float64Array.from(sigma, (row) => meanOver(row, slice) / Math.sqrt(slice[1] - slice[0]));
    const usual = median(errors)!;
    const noise = Math.max(scatterOf(curve), LEAST_NOISE_RATIO * usual);
    return { noise, curve: curve.map((value) => value / noise), rise: errors.map((error) => error / usual) };
  });
  const energies = bands.map(({ curve }) => 1 + dot(curve, curve));
  const total = sum(energies);
  const weights = frames.map((_, row) =>
    Math.sqrt(total / sum(bands, ({ rise }, band) => energies[band] * rise[row] ** 2)),
  );
  for (const row of findSpikes(bands.map(({ curve }) => curve))) weights[row] = 0;
  const curves = bands.map(({ curve }) => times(curve, weights));
  const elution = times(bandCurve(matrix, elutionBand).values, weights);
  const noise = bands.map((band) => band.noise);
  return { frames, weights, curves, noise, elution, background, energy: sum(curves, (curve) => dot(curve, curve)) };
}

export function xrayBands(series: Series, q: number, background: Float64Array[]): Bands {
  return bandsOf(series, qSlices(series.q), qBand(series.q, q), background);
}

/** Merges every `count` frames into one, which keeps the noise at 1. */
export function binBands(bands: Bands, count: number): Bands {
  if (count <= 1) return bands;
  const bins = range(0, bands.frames.length, count).map((start) =>
    range(start, Math.min(start + count, bands.frames.length)),
  );
  const filled = bins.filter((rows) => rows.some((row) => bands.weights[row] > 0));
  const weights = Float64Array.from(filled, (rows) => Math.sqrt(sum(rows, (row) => bands.weights[row] ** 2)));
  const weighted = (curve: Float64Array): Float64Array =>
    weights.map((weight, bin) => sum(filled[bin], (row) => curve[row] * bands.weights[row]) / weight);
  const plain = (curve: Float64Array): Float64Array =>
    weighted(times(curve, bands.weights)).map((value, bin) => value / weights[bin]);
  const curves = bands.curves.map(weighted);
  return {
    frames: plain(bands.frames),
    weights,
    curves,
    noise: bands.noise,
    elution: weighted(bands.elution),
    background: bands.background.map(plain),
    energy: sum(curves, (curve) => dot(curve, curve)),
  };
}
