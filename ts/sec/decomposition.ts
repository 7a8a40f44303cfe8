/** A run as a sum of components: how one is made from the frames, and the copies with other ranks or curves. */
import { least } from 'd3-array';
import type { RunOptions } from '../compute/runtime';
import { InputError } from '../errors';
import { interpolateLinearly } from '../math/linear-interpolation';
import { componentsOf, type Component } from './components/components';
import { checkCurves } from './components/low-rank';
import type { CurveErrors } from './components/uncertainty';
import { analyseFactors, type FactorAnalysis } from './factors/check';
import { xrayBands, type Bands } from './fitting/bands';
import { familyCurves, type Fittable } from './fitting/family';
import { costOf, doubtOf, errorModes, excessOf, fitFamily } from './fitting/least-squares';
import { heightsOf, project } from './fitting/projection';
import { plus } from './fitting/regression';
import { coarseBands, findSpecies, MAX_COMPONENTS, type MinorPeak } from './fitting/species';
import { edmFamily, edmStarts } from './models/edm';
import { fittable, type ElutionModel } from './models/model';
import { momentsOf } from './models/moments';
import { sdmFamily, sdmStarts } from './models/sdm';
import { findTops } from './preparation/peaks';
import type { PreparedRun } from './preparation/prepare';
import { rgCurve as fitFrames, rgCurveOn, sizesUnder, type RgCurve } from './rg-curve';
import { bandCurve, qBand, type ElutionCurve } from './series';
import { decomposeUv, findMapping, mapCurves, uvBand, type Mapping, type UvDecomposition } from './uv';

/** A run as a sum of components. It is plain data and never changes: each function here returns a new one. */
export interface Decomposition {
  run: PreparedRun;
  elution: ElutionCurve;
  rgCurve: RgCurve;
  /** In the order of elution. Empty for a run with no peak. */
  components: Component[];
  /** The count that the data support, whatever was asked for. */
  foundCount: number;
  minorPeaks: MinorPeak[];
  /** Frames that were set aside, since they stand far from both neighbours. */
  spikeFrames: number[];
  /** Whether masses follow the laws for RNA. */
  rna?: boolean;
  /** The formula of the curves, unless they were given. */
  model?: ElutionModel;
  /** What the components leave of the whole matrix beyond its noise, relative to the matrix's size. */
  misfit: number;
  /** The model-free check: singular values, and evolving factor analysis. */
  factors: FactorAnalysis;
  /** Missing without UV data, or where they cannot be matched to the components. */
  uv?: UvDecomposition;
}

export interface DecompositionSettings {
  /** By default it is found from the data. */
  count?: number;
  /** Where the components' tops are, roughly. */
  peakFrames?: number[];
  /** Their rough shares, in the order of elution and on any scale. The fit starts there, and is not held to them. */
  proportions?: number[];
  /** In place of our own, such as one made by another program. */
  rgCurve?: RgCurve;
  /** Gives masses by the laws for RNA, not those for proteins. */
  rna?: boolean;
}

/** The part of a decomposition that does not depend on its components' curves. */
export type Groundwork = Omit<Decomposition, 'components' | 'model' | 'misfit' | 'factors' | 'uv'>;

interface Extras {
  ranks?: number[];
  mapping?: Mapping;
  uvCurves?: Float64Array[];
}

const bandsByRun = new WeakMap<PreparedRun, Bands>();

export function bandsFor({ run, minorPeaks }: Pick<Groundwork, 'run' | 'minorPeaks'>): Bands {
  if (!bandsByRun.has(run)) bandsByRun.set(run, xrayBands(run.xray, run.elutionQ, run.baselineShapes));
  return { ...bandsByRun.get(run)!, background: [...run.baselineShapes, ...minorPeaks.map(({ curve }) => curve)] };
}

function uvOf(
  { xray, uv, wavelengthNm }: PreparedRun,
  curves: Float64Array[],
  extras: Extras,
): UvDecomposition | undefined {
  if (!uv || wavelengthNm === undefined) return undefined;
  if (extras.uvCurves)
    checkCurves(
      uv.frames,
      extras.uvCurves,
      curves.map(() => 1),
    );
  const mapping = extras.mapping ?? findMapping(xray.frames, curves, bandCurve(uv, uvBand(uv, wavelengthNm)));
  return (
    mapping &&
    decomposeUv(uv, wavelengthNm, mapping, extras.uvCurves ?? mapCurves(xray.frames, curves, uv.frames, mapping))
  );
}

/** Minor peaks may be factors too. A run with no components still gets its singular values. */
function factorsFor(groundwork: Groundwork, components: Component[]): FactorAnalysis {
  const { run, foundCount, minorPeaks } = groundwork;
  const mostFactors = Math.min(MAX_COMPONENTS, Math.max(foundCount, components.length) + minorPeaks.length);
  const curves = components.map(({ curve }) => curve);
  return analyseFactors(run, bandsFor(groundwork), mostFactors, curves);
}

function fromCurves(
  groundwork: Groundwork,
  curves: Float64Array[],
  errors: CurveErrors,
  extras: Extras,
): Decomposition {
  const { run } = groundwork;
  const bands = bandsFor(groundwork);
  const mixture = { xray: run.xray, elutionQ: run.elutionQ, bands, baselineCount: run.baselineShapes.length };
  const components = componentsOf(mixture, curves, {
    ranks: extras.ranks ?? curves.map(() => 1),
    curveErrors: errors,
    foundCount: groundwork.foundCount,
    rna: groundwork.rna,
  });
  const fixed = {
    parameters: [],
    terms: curves.map((curve, row) => ({ row, uses: [], shape: () => curve })),
    priors: () => [],
  };
  const misfit = Math.sqrt(excessOf(bands, project(bands, fixed, [])!) / bands.energy);
  return {
    ...groundwork,
    components,
    model: undefined,
    misfit,
    factors: factorsFor(groundwork, components),
    uv: uvOf(
      run,
      components.map(({ curve }) => curve),
      extras,
    ),
  };
}

/** The decomposition that a model gives as it stands. */
export function fromModel(groundwork: Groundwork, model: ElutionModel, extras: Extras = {}): Decomposition {
  const bands = bandsFor(groundwork);
  const { family, values, modelAt } = fittable(model, bands.frames);
  const at = project(bands, family, values);
  if (!at) throw new InputError('The model’s curves are not independent in these frames.');
  const part = 1e-3;
  const errors = errorModes(bands, family, at).map((mode) =>
    familyCurves(family, bands.frames, [...plus(values, mode, part)]).map((moved, row) =>
      moved.map((value, frame) => (value - at.curves[row][frame]) / part),
    ),
  );
  return { ...fromCurves(groundwork, at.curves, errors, extras), model: modelAt(values, heightsOf(bands, at)) };
}

function checkSettings({ frames }: ElutionCurve, settings: DecompositionSettings): void {
  const { count, peakFrames, proportions } = settings;
  if (peakFrames && proportions) throw new InputError('Give the peaks or the proportions to start from, not both.');
  if (proportions?.some((share) => !(share > 0 && share < Infinity)))
    throw new InputError('Each proportion must be a number above zero.');
  const asked = (peakFrames ?? proportions)?.length ?? count ?? 1;
  if (!Number.isInteger(asked) || asked < 1 || asked > MAX_COMPONENTS) {
    throw new InputError(`The number of components must be from 1 to ${MAX_COMPONENTS}, not ${asked}.`);
  }
  if (count !== undefined && count !== asked)
    throw new InputError(
      `${count} components were asked for, but ${asked} ${peakFrames ? 'peaks' : 'proportions'} given.`,
    );
  const outside = peakFrames?.find((frame) => !(frame >= frames[0] && frame <= frames.at(-1)!));
  if (outside !== undefined)
    throw new InputError(`The peak at ${outside} is outside the frames kept, ${frames[0]} to ${frames.at(-1)}.`);
}

export function groundworkOf(
  run: PreparedRun,
  { rgCurve, rna }: DecompositionSettings,
  options: RunOptions = {},
): Groundwork {
  const { frames, weights } = bandsFor({ run, minorPeaks: [] });
  const elution = bandCurve(run.xray, qBand(run.xray.q, run.elutionQ));
  return {
    run,
    elution,
    rgCurve: rgCurve ? rgCurveOn(frames, rgCurve) : fitFrames(run.xray, options),
    rna,
    foundCount: 0,
    minorPeaks: [],
    spikeFrames: [...frames].filter((_, row) => weights[row] === 0),
  };
}

function withoutSpikes({ elution: { frames, values }, spikeFrames }: Groundwork): Float64Array {
  const isSound = (_: number, row: number): boolean => !spikeFrames.includes(frames[row]);
  return interpolateLinearly(frames.filter(isSound), values.filter(isSound), frames, 0);
}

/** Splits a run into components whose curves are EGH peaks, fitted to the whole matrix. */
export function decompose(
  run: PreparedRun,
  settings: DecompositionSettings = {},
  options: RunOptions = {},
): Decomposition {
  options.signal?.throwIfAborted();
  const groundwork = groundworkOf(run, settings, options);
  checkSettings(groundwork.elution, settings);
  const tops = findTops(withoutSpikes(groundwork));
  const evidence = { series: run.xray, bands: bandsFor(groundwork), rgCurve: groundwork.rgCurve };
  const { components = [], ...found } = tops.length > 0 ? findSpecies(evidence, tops, settings, options.signal) : {};
  if (components.length === 0)
    return { ...groundwork, components: [], misfit: NaN, factors: factorsFor(groundwork, []) };
  return fromModel({ ...groundwork, ...found }, { kind: 'egh', components });
}

export const ranksOf = ({ components }: Decomposition): number[] => components.map(({ rank }) => rank);

/** A copy in which the components of rank 2 also scatter with the square of their concentration. */
export function withRanks(decomposition: Decomposition, ranks: number[]): Decomposition {
  const { model, components, uv } = decomposition;
  const extras = { ranks, mapping: uv?.mapping, uvCurves: uv?.components.map(({ curve }) => curve) };
  return model
    ? fromModel(decomposition, model, { ranks, mapping: uv?.mapping })
    : fromCurves(
        decomposition,
        components.map(({ curve }) => curve),
        [],
        extras,
      );
}

/** A copy with other elution curves, on the run's X-ray frames. Their UV curves are mapped, unless given too. */
export function withComponents(
  decomposition: Decomposition,
  curves: Float64Array[],
  uvCurves?: Float64Array[],
): Decomposition {
  return fromCurves(decomposition, curves, [], { mapping: decomposition.uv?.mapping, uvCurves });
}

export interface ColumnSettings {
  /** Gives the SDM log-normal pore sizes. */
  poreSpread?: number;
  /** Where the fit starts, such as the `model` of another run on this column. By default several are tried. */
  start?: ElutionModel;
  /** The SDM then takes each component's size from this curve, not from its own profile. The result keeps the curve. */
  rgCurve?: RgCurve;
}

/** A copy whose curves come from a model of the column. */
export function withColumnModel(
  decomposition: Decomposition,
  kind: 'sdm' | 'edm',
  { poreSpread = 0, start: given, rgCurve: givenRgs }: ColumnSettings = {},
  { signal }: RunOptions = {},
): Decomposition {
  const { components, elution } = decomposition;
  const rgCurve = givenRgs ? rgCurveOn(elution.frames, givenRgs) : decomposition.rgCurve;
  if (kind !== 'sdm' && kind !== 'edm') throw new InputError(`The column model must be sdm or edm, not ${kind}.`);
  if (components.length === 0) throw new InputError('There is no component to fit a column model to.');
  if (given && (given.kind !== kind || given.components.length !== components.length))
    throw new InputError(`The start must be an ${kind.toUpperCase()} of ${components.length} components.`);
  const peaks = components.map(({ curve }) => momentsOf(elution.frames, curve));
  const curves = components.map(({ curve }) => curve);
  const rgs = givenRgs ? sizesUnder(rgCurve, curves) : components.map(({ rgAngstrom }) => rgAngstrom);
  if (kind === 'sdm' && Number.isNaN(rgs.reduce((a, b) => a + b))) {
    throw new InputError(
      `The SDM needs every component’s Rg, and component ${rgs.findIndex(Number.isNaN) + 1} has none. Try the EDM.`,
    );
  }
  const starts: Fittable<ElutionModel>[] =
    kind === 'sdm'
      ? (given?.kind === 'sdm' ? [given] : sdmStarts(peaks, rgs, poreSpread)).map((start) => sdmFamily(start, rgs))
      : (given?.kind === 'edm' ? [given] : edmStarts(peaks)).map(edmFamily);
  const bands = bandsFor(decomposition);
  const coarse = coarseBands(bands, Math.min(...peaks.map(({ sd }) => sd)));
  const fits = starts.flatMap((start) => {
    signal?.throwIfAborted();
    const fit = fitFamily(coarse, start.family, start.values);
    return fit && heightsOf(coarse, fit).every((height) => height > 0) ? { ...start, fit } : [];
  });
  const doubt = Math.min(...fits.map(({ fit }) => doubtOf(coarse, fit)));
  const best = least(fits, ({ family, fit }) => costOf(family, fit, doubt));
  const polished = best && fitFamily(bands, best.family, best.fit.values);
  if (!best || !polished)
    throw new InputError(`The ${kind.toUpperCase()} cannot fit these ${components.length} components.`);
  return fromModel({ ...decomposition, rgCurve }, best.modelAt(polished.values, heightsOf(bands, polished)), {
    ranks: ranksOf(decomposition),
  });
}
