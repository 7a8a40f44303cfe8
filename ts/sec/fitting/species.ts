/** How many species there are, and the EGH peaks of each. */
import { bisectCenter, greatest, max, min } from 'd3-array';
import { InputError } from '../../errors';
import { peakLimits, type EghPeak } from '../models/egh';
import type { Top } from '../preparation/peaks';
import { anyGuinier } from '../rg-curve';
import { frameStep } from '../series';
import { binBands, type Bands } from './bands';
import { addPeak, growPeaks, MAX_PEAKS } from './grow';
import { curveOfPeaks, joinPair, mergePeaks, pairsOf, sizesOf, type Evidence } from './merge';
import { fitPeaks, mainPeak, scaledPeaks, withoutFalseDips, type PeakFit, type PeakProblem } from './peak-fit';
import { splitByArea } from './split';

/** A peak or dip that is fitted, so that it stays out of the profiles, but is too slight to be called a component. */
export interface MinorPeak {
  frame: number;
  /** Of the elution curve's area; negative for a dip. */
  share: number;
  peaks: EghPeak[];
  curve: Float64Array;
}

export interface Species {
  components: EghPeak[][];
  minorPeaks: MinorPeak[];
  /** The count that the data support, whatever was asked for. */
  foundCount: number;
}

export const MAX_COMPONENTS = 8;
const LEAST_SHARE = 0.02;
/** A peak with no Guinier region needs this share, and this part of the tallest's height, to be more than a wave in the baseline. */
const LEAST_WITHOUT_RG = 0.05;
const LEAST_RG_ANGSTROM = 7;
const BINS_PER_SIGMA = 3;

/** As few frames as still trace a peak of this σ. */
export function coarseBands(bands: Bands, sigma: number): Bands {
  return binBands(bands, Math.floor(sigma / frameStep(bands.frames) / BINS_PER_SIGMA));
}

/** Salt, bubbles and deposits make peaks too. An aggregate may also lack an Rg, but it never comes out last. */
function majorRows(fit: PeakFit, evidence: Evidence): number[] {
  const sizes = sizesOf(fit, evidence);
  const heights = fit.curves.map((curve, row) => fit.heights[row] * max(curve)!);
  const large = [...fit.shares.keys()].filter((row) => fit.shares[row] >= LEAST_SHARE);
  const lastParticle = large.findLast((row) => sizes[row] >= LEAST_RG_ANGSTROM) ?? Infinity;
  const relaxedSizes = large.some((row) => Number.isNaN(sizes[row])) ? sizesOf(fit, evidence, anyGuinier) : sizes;
  return large.filter((row) => {
    if (heights[row] === max(heights)) return true;
    if (sizes[row] > 0) return sizes[row] >= LEAST_RG_ANGSTROM;
    if (row < lastParticle && relaxedSizes[row] > sizes[lastParticle]) return true;
    return row < lastParticle && Math.min(fit.shares[row], heights[row] / max(heights)!) >= LEAST_WITHOUT_RG;
  });
}

function required(fit: PeakFit | undefined, count: number): PeakFit {
  if (fit?.heights.every((height) => height > 0)) return fit;
  throw new InputError(
    `The run cannot be split into ${count} components that are all above zero. Ask for fewer, or say where their tops are.`,
  );
}

function withCount(problem: PeakProblem, found: PeakFit, count: number, evidence: Evidence): PeakFit {
  let fit = found;
  while (fit.components.length > count) {
    const pairs = pairsOf(fit, [...fit.components.keys()], evidence);
    const pair = pairs.find(({ outline }) => outline !== 'valley') ?? pairs[0];
    fit = required(joinPair(problem, fit, pair.rows, false), count);
  }
  if (fit.components.length === count) return fit;
  fit = required(
    fitPeaks(
      problem,
      fit.components.map((peaks) => [mainPeak(peaks)]),
    ),
    count,
  );
  while (fit.components.length < count) {
    fit = required(
      addPeak(problem, fit, ({ heights }) => heights.every((height) => height > 0)),
      count,
    );
  }
  return fit;
}

export function findSpecies(
  evidence: Evidence,
  tops: Top[],
  asked: { count?: number; peakFrames?: number[]; proportions?: number[] },
  signal?: AbortSignal,
): Species {
  const { frames } = evidence.bands;
  const tallest = tops.toSorted((a, b) => b.height - a.height).slice(0, MAX_PEAKS);
  const starts = tallest.map(({ row, sigma }) => ({
    height: 1,
    top: frames[row],
    sigma: sigma * frameStep(frames),
    tau: 0,
  }));
  const sigmas = starts.map(({ sigma }) => sigma);
  const limits = peakLimits(frames, sigmas);
  const coarse = { bands: coarseBands(evidence.bands, min(sigmas)!), limits, signal };
  const first = fitPeaks(
    coarse,
    starts.map((peak) => [peak]),
  );
  if (!first)
    throw new InputError('The peaks cannot be told from the baseline. Keep more frames, or choose a simpler baseline.');
  const merged = mergePeaks(coarse, growPeaks(coarse, first), evidence);
  const all = withoutFalseDips(coarse, fitPeaks(coarse, merged.components)) ?? merged;
  const major = majorRows(all, evidence);

  const minorPeaks = all.components.flatMap((peaks, row) =>
    major.includes(row)
      ? []
      : {
          frame: frames[bisectCenter(frames, mainPeak(peaks).top)],
          share: all.shares[row],
          peaks,
          curve: curveOfPeaks(frames, peaks),
        },
  );
  const count = (asked.peakFrames ?? asked.proportions)?.length ?? asked.count ?? major.length;
  if (major.length === 0) return { components: [], minorPeaks, foundCount: 0 };
  // Where more components are asked for, the minor peaks are the first candidates.
  const kept = minorPeaks.filter(({ share }) => share < 0 || (count <= major.length && !asked.peakFrames));
  const bands = { ...evidence.bands, background: [...evidence.bands.background, ...kept.map(({ curve }) => curve)] };
  const problem = { bands: coarseBands(bands, min(sigmas)!), limits, signal };
  const { sigma } = greatest(scaledPeaks(all).flat(), ({ height }) => height)!;
  const peaksToSplit = scaledPeaks(all).filter((_, row) => !kept.some(({ peaks }) => peaks === all.components[row]));
  const start =
    asked.peakFrames?.map((top) => [{ height: 1, top, sigma, tau: 0 }]) ??
    (asked.proportions && splitByArea(frames, curveOfPeaks(frames, peaksToSplit.flat()), asked.proportions)) ??
    major.map((row) => all.components[row]);
  const counted = withCount(problem, required(fitPeaks(problem, start), count), count, { ...evidence, bands });
  const polished = required(fitPeaks({ bands, limits }, counted.components, { rounds: 10 }), count);
  return { components: scaledPeaks(polished), minorPeaks: kept, foundCount: major.length };
}
