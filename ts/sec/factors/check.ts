/** The model-free check of a run: its singular values and evolving factors, set beside the fitted components. */
import { maxIndex } from 'd3-array';
import { dot } from '../../math/vector';
import type { Component } from '../components/components';
import type { Bands } from '../fitting/bands';
import { peakSpan } from '../preparation/peaks';
import type { PreparedRun } from '../preparation/prepare';
import { topsOf } from '../preparation/trim';
import { sliceOfFrames, sliceSeries, type Slice } from '../series';
import { evolvingFactors, outlineOf, type EvolvingFactors, type Factor } from './efa';
import { singularValuesOf, wanderOf, type SingularValues } from './svd';

export interface FactorAnalysis extends SingularValues, EvolvingFactors {
  /** The frames that were analysed: those around the peaks. */
  frames: Float64Array;
}

/** On each side of the peaks, as a part of their span. */
const MARGIN = 0.15;
/** The cosine of the angle between a factor's curve and its component's. */
const LEAST_LIKENESS = 0.9;
/** Two values of Rg disagree if they differ by this many errors, and by this part of Rg. */
const DISAGREEMENT = { errors: 2, part: 0.03 };

/** Frames far from the peaks would add only the baseline's faults. */
function rowsAroundPeaks({ xray, elutionQ }: PreparedRun): Slice {
  const { tops, excess } = topsOf(xray, elutionQ);
  if (tops.length === 0) return [0, xray.frames.length];
  const [start, end] = peakSpan(excess, tops);
  const margin = Math.ceil(MARGIN * (end - start));
  return [Math.max(0, start - margin), Math.min(xray.frames.length, end + margin)];
}

/** Pairs a factor with a component where each is the other's nearest. */
function matched(factors: Factor[], frames: Float64Array, componentCurves: Float64Array[]): Factor[] {
  const likeness = factors.map(({ curve, window }) => {
    const [start, end] = sliceOfFrames(frames, window);
    const outline = outlineOf(curve, end - start);
    return componentCurves.map((other) => dot(outline, other) / Math.sqrt(dot(outline, outline) * dot(other, other)));
  });
  return factors.map((factor, row) => {
    const nearest = maxIndex(likeness[row]);
    const isMutual = maxIndex(likeness, (own) => own[nearest]) === row;
    return isMutual && likeness[row][nearest] > LEAST_LIKENESS ? { ...factor, component: nearest } : factor;
  });
}

/** The components' curves play no part in the analysis. They only name the factors afterwards. */
export function analyseFactors(
  run: PreparedRun,
  bands: Bands,
  mostFactors: number,
  componentCurves: Float64Array[],
): FactorAnalysis {
  const rows = rowsAroundPeaks(run);
  const around = (curve: Float64Array): Float64Array => curve.slice(...rows);
  const quiet = new Set(run.quietFrames);
  const quietRows = [...bands.frames.keys()].filter((row) => quiet.has(bands.frames[row]));
  const wander = wanderOf(bands, quietRows);
  const { signals, ...svd } = singularValuesOf(bands.curves.map(around), wander);
  const xray = sliceSeries(run.xray, rows);
  const efa = evolvingFactors({ xray, weights: around(bands.weights), signals: signals.slice(0, mostFactors), wander });
  return {
    ...svd,
    ...efa,
    frames: xray.frames,
    factors: matched(efa.factors, xray.frames, componentCurves.map(around)),
  };
}

export function disagrees({ rgAngstrom, rgErrorAngstrom }: Factor, { guinier }: Component): boolean {
  if (!guinier) return false;
  const error = Math.hypot(rgErrorAngstrom, guinier.rgErrorAngstrom);
  const allowed = Math.max(DISAGREEMENT.errors * error, DISAGREEMENT.part * guinier.rgAngstrom);
  return Math.abs(rgAngstrom - guinier.rgAngstrom) > allowed;
}
