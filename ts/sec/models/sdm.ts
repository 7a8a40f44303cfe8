/** The stochastic dispersive model: a molecule's delay is the sum of its visits to the pores that it can enter. */
import { range, sum } from 'd3-array';
import { curveAt } from '../../compute/wasm/rows';
import type { Fittable } from '../fitting/family';
import type { Moments } from './moments';

/** Times are in frames. */
export interface SdmColumn {
  /** How many pores a tiny molecule visits, and for how long each. */
  visits: number;
  visitTime: number;
  /** Of the gamma distribution of a visit's duration. */
  shape: number;
  injectionFrame: number;
  deadTime: number;
  plates: number;
  poreRadiusAngstrom: number;
  /** The SD of the pore radius's logarithm; 0 for pores of one size. */
  poreSpread: number;
}

export interface SdmSolute {
  rgAngstrom: number;
  area: number;
}

export interface SdmModel {
  kind: 'sdm';
  column: SdmColumn;
  components: SdmSolute[];
}

const ACCESS_EXPONENT = 1.5;
/** Room for the kernel's Fourier terms. */
const TERM_BYTES = 32_000;
/** The normal distribution of the pores' logarithms, sampled every half SD. */
const DEVIATES = range(-3, 3.1, 0.5);
/** A molecule's size in the column follows its Rg to about this fraction. */
const RG_SD = 0.03;

const access = (rgAngstrom: number, poreRadius: number): number =>
  Math.max(0, 1 - rgAngstrom / poreRadius) ** ACCESS_EXPONENT;

export function sdmCurve(frames: ArrayLike<number>, column: SdmColumn, { rgAngstrom, area }: SdmSolute): Float64Array {
  const deviates = column.poreSpread > 0 ? DEVIATES : [0];
  const total = sum(deviates, (z) => Math.exp(-(z * z) / 2));
  const pores = deviates.flatMap((z) => {
    const part = access(rgAngstrom, column.poreRadiusAngstrom * Math.exp(z * column.poreSpread));
    return [(column.visits * part * Math.exp(-(z * z) / 2)) / total, column.visitTime * part];
  });
  const { injectionFrame, deadTime, plates, shape } = column;
  return curveAt(frames, (kernels, at, heap) => {
    const classes = heap.array(Float64Array, pores).byteOffset;
    const terms = heap.reserve(TERM_BYTES);
    kernels.sdmCurve(at, frames.length, area, injectionFrame, deadTime, plates, shape, classes, deviates.length, terms);
  });
}

/** Columns that put peaks of these sizes near these moments, for several guesses of what the moments leave open. */
export function sdmStarts(peaks: Moments[], rgs: number[], poreSpread: number): SdmModel[] {
  const last = peaks.length - 1;
  return [1.5, 2.5, 5].flatMap((poreRatio) =>
    [0.5, 0.9].map((poreVariancePart): SdmModel => {
      const poreRadiusAngstrom = poreRatio * Math.max(...rgs);
      const parts = rgs.map((rg) => access(rg, poreRadiusAngstrom));
      const gap = parts[last] ** 2 - parts[0] ** 2;
      const { mean, sd } = peaks[last];
      const fullDelay = gap > 0.01 ? (mean - peaks[0].mean) / gap : (8 * sd) / parts[last] ** 2;
      const delay = fullDelay * parts[last] ** 2;
      const visitTime = (poreVariancePart * sd ** 2) / (2 * delay * parts[last]);
      const deadTime = 2 * fullDelay;
      const plates = (deadTime + delay) ** 2 / ((1 - poreVariancePart) * sd ** 2);
      const injectionFrame = mean - delay - deadTime;
      const column = {
        visits: fullDelay / visitTime,
        visitTime,
        shape: 1,
        injectionFrame,
        deadTime,
        plates,
        poreRadiusAngstrom,
        poreSpread,
      };
      // Each size starts where this column lets it out on time.
      const sizeOf = (peak: Moments): number =>
        poreRadiusAngstrom * (1 - Math.cbrt(Math.max(1e-3, Math.min(0.99, (peak.mean - mean + delay) / fullDelay))));
      return { kind: 'sdm', column, components: peaks.map((peak) => ({ rgAngstrom: sizeOf(peak), area: peak.area })) };
    }),
  );
}

/**
 * The peaks' own times are searched in place of the sizes, which follow from them, so the column can change without
 * moving a peak. Sizes are held near `measuredRgs`.
 */
export function sdmFamily(
  { column, components }: SdmModel,
  measuredRgs = components.map(({ rgAngstrom }) => rgAngstrom),
): Fittable<SdmModel> {
  const fullDelay = column.visits * column.visitTime;
  const voidFrame = column.injectionFrame + column.deadTime;
  const shared = [
    voidFrame,
    ...[fullDelay, column.visitTime, column.deadTime, column.plates, column.poreRadiusAngstrom].map(Math.log),
    column.shape,
  ];
  const times = components.map(
    ({ rgAngstrom }) => voidFrame + fullDelay * access(rgAngstrom, column.poreRadiusAngstrom) ** 2,
  );
  const columnAt = (values: number[]): SdmColumn => {
    const [delay, visitTime, deadTime, plates, poreRadiusAngstrom] = values.slice(1, 6).map(Math.exp);
    return {
      ...column,
      visits: delay / visitTime,
      visitTime,
      shape: values[6],
      injectionFrame: values[0] - deadTime,
      deadTime,
      plates,
      poreRadiusAngstrom,
    };
  };
  const rgAt = (values: number[], time: number): number =>
    Math.exp(values[5]) * (1 - Math.cbrt(Math.max(0, Math.min(1, (time - values[0]) / Math.exp(values[1])))));
  const timeStep = 0.2 * Math.sqrt(fullDelay * column.visitTime + column.deadTime ** 2 / column.plates);
  const free = { low: -Infinity, high: Infinity, step: timeStep };
  const logarithms = shared.slice(1, 6).map((value) => ({ low: value - 4, high: value + 4, step: 0.1 }));
  return {
    family: {
      parameters: [free, ...logarithms, { low: 0.5, high: 2, step: 0.2 }, ...times.map(() => free)],
      terms: components.map(({ area }, row) => ({
        row,
        uses: [...shared.keys(), shared.length + row],
        shape: (frames, values) =>
          sdmCurve(frames, columnAt(values), { rgAngstrom: rgAt(values, values[shared.length]), area }),
      })),
      priors: (values) => measuredRgs.map((rg, row) => (rgAt(values, values[shared.length + row]) / rg - 1) / RG_SD),
    },
    values: [...shared, ...times],
    modelAt: (values, heights) => ({
      kind: 'sdm',
      column: columnAt(values),
      components: components.map(({ area }, row) => ({
        rgAngstrom: rgAt(values, values[shared.length + row]),
        area: area * heights[row],
      })),
    }),
  };
}
