/**
 * Lets elution curves depart smoothly from their formula, as far as real peaks do. The data then say how far each
 * curve should move, and how much stays undecided: above all, how much of one peak's tail lies under the next.
 */
import { maxIndex, range } from 'd3-array';
import { combineRows } from '../../compute/wasm/rows';
import { frameStep } from '../series';
import { binBands, type Bands } from './bands';
import type { Family } from './family';
import { errorModes, fitFamily } from './least-squares';
import { plus } from './regression';

export interface FreeShapes {
  curves: Float64Array[];
  /** Independent changes of all the curves, each of one SD. */
  errors: Float64Array[][];
}

/** One SD of a peak's departure from its formula, relative to its own height at that frame. */
const BODY_SD = 0.1;
/** The same for a tail and a front that the formula lacks: their share of the area, and their decay in σ. */
const TAIL = { share: 0.15, decay: 2 };
const FRONT = { share: 0.1, decay: 1.3 };
/** Where the departures are centred, in σ from the top. */
const KNOTS = [-5, -3.2, -2, -1, 0, 1, 2, 3.2, 5, 8];
const BINS_PER_SIGMA = 2.5;
const ROUNDS = 6;
const FULL_WIDTH_PER_SIGMA = Math.sqrt(8 * Math.LN2);

/** In frames: the σ of a Gaussian that is as wide at half its height. */
export function widthOf(frames: Float64Array, curve: Float64Array): number {
  const half = curve[maxIndex(curve)] / 2;
  const span =
    frames[curve.findLastIndex((value) => value >= half)] - frames[curve.findIndex((value) => value >= half)];
  return (span + frameStep(frames)) / FULL_WIDTH_PER_SIGMA;
}

/** The curve convolved with an exponential of unit area. A negative `decay` spreads it towards earlier frames. */
function smeared(frames: Float64Array, curve: Float64Array, decay: number): Float64Array {
  const rows = decay > 0 ? range(frames.length) : range(frames.length).reverse();
  const result = new Float64Array(frames.length);
  for (let step = 1; step < rows.length; step++) {
    const row = rows[step];
    const before = rows[step - 1];
    const kept = Math.exp((frames[before] - frames[row]) / decay);
    result[row] = kept * result[before] + ((1 - kept) * (curve[row] + curve[before])) / 2;
  }
  return result;
}

/** The ways in which one curve may be wrong, each of one SD. */
function departuresOf(frames: Float64Array, curve: Float64Array): Float64Array[] {
  const sigma = widthOf(frames, curve);
  const top = frames[maxIndex(curve)];
  const tail = smeared(frames, curve, TAIL.decay * sigma).map((value) => TAIL.share * value);
  const front = smeared(frames, curve, -FRONT.decay * sigma).map((value) => FRONT.share * value);
  const envelope = plus(plus(tail, front), curve, BODY_SD);
  const bumps = KNOTS.map((knot, index) => {
    const spacing = Math.max(knot - (KNOTS[index - 1] ?? knot), (KNOTS[index + 1] ?? knot) - knot);
    return envelope.map((size, row) => size * Math.exp(-((((frames[row] - top) / sigma - knot) / spacing) ** 2)));
  });
  return [tail, front, ...bumps];
}

/** `squared` lists the curves of rank 2. Undefined where the curves and the background are not independent. */
export function fitFreeShapes(bands: Bands, curves: Float64Array[], squared: number[]): FreeShapes | undefined {
  const { frames } = bands;
  const departures = curves.map((curve) => departuresOf(frames, curve));
  const each = departures[0].length;
  const narrowest = Math.min(...curves.map((curve) => widthOf(frames, curve)));
  const binSize = Math.floor(narrowest / frameStep(frames) / BINS_PER_SIGMA);
  // Binning treats these curves as it does the background's.
  const all = binBands({ ...bands, background: [...curves, ...departures.flat(), ...bands.background] }, binSize);
  const binned = all.background.slice(0, curves.length * (1 + each));
  const coarse = { ...all, background: all.background.slice(binned.length) };
  const family: Family = {
    parameters: departures.flat().map(() => ({ low: -Infinity, high: Infinity, step: 1 })),
    terms: [
      ...curves.map((_, row) => ({ row, uses: [], shape: () => binned[row] })),
      ...binned.slice(curves.length).map((departure, index) => ({
        row: Math.floor(index / each),
        uses: [index],
        shape: (_: Float64Array, [amount]: number[]) => plus(new Float64Array(departure.length), departure, amount),
      })),
    ],
    squared,
    priors: (amounts) => amounts,
  };
  const start = family.parameters.map(() => 0);
  const fit = fitFamily(coarse, family, start, ROUNDS);
  if (!fit) return undefined;
  const amounts = [fit.values, ...errorModes(coarse, family, fit)];
  const changes = departures.map((own, row) =>
    combineRows(
      amounts.map((list) => list.slice(row * each, (row + 1) * each)),
      own,
    ),
  );
  return {
    curves: curves.map((curve, row) => plus(curve, changes[row][0])),
    errors: range(1, amounts.length).map((mode) => changes.map((own) => own[mode])),
  };
}
