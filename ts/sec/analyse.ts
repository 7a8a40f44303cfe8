/** Runs the whole analysis: prepare the frames, decompose them, refine if asked, and check the result. */
import { breathe, type RunOptions } from '../compute/runtime';
import { checkAveragedFrames, frameAverage, type FrameAverage } from './averages';
import { averageCautions, cautionsOf } from './cautions';
import { decompose, withColumnModel, withRanks, type Decomposition, type DecompositionSettings } from './decomposition';
import type { Run } from './loading/load';
import { prepareRun, type PreparationSettings } from './preparation/prepare';
import { restoreDecomposition, type SavedAnalysis } from './record';
import { rgCurveOn, type RgCurve } from './rg-curve';
import { optimiseRigorously, type RigorousResult, type RigorousSettings } from './rigorous/optimise';
import type { FrameRange, Series } from './series';

export interface AnalysisSettings extends PreparationSettings, DecompositionSettings {
  /** `egh` by default. */
  model?: 'egh' | 'sdm' | 'edm';
  /** For the SDM: the SD of the pore radius's logarithm. */
  poreSpread?: number;
  /** 1 or 2 for each component, or one rank for all. */
  ranks?: number[];
  rigorous?: RigorousSettings;
  /** Ranges of frames to average as they are, beside the decomposition. */
  averages?: FrameRange[];
  /** Starts from a saved analysis of the same frames, with its preparation and its components. */
  from?: SavedAnalysis;
  /** Makes the Rg curve in place of our own. */
  rgCurveBy?(series: Series): Promise<RgCurve>;
}

export interface Analysis {
  decomposition: Decomposition;
  rigorous?: RigorousResult;
  averages?: FrameAverage[];
}

async function firstDecomposition(run: Run, settings: AnalysisSettings, options: RunOptions): Promise<Decomposition> {
  const { from, buffer, rgCurveBy, averages = [] } = settings;
  if (!from) {
    const prepared = prepareRun(run, settings, options);
    averages.forEach((frames) => checkAveragedFrames(prepared, frames));
    const rgCurve = settings.rgCurve ?? (await rgCurveBy?.(prepared.xray));
    await breathe(options.signal);
    return decompose(prepared, { ...settings, rgCurve }, options);
  }
  const saved = { ...from, rna: settings.rna ?? from.rna };
  const restored = restoreDecomposition(run, saved, typeof buffer === 'object' && 'q' in buffer ? buffer : undefined);
  averages.forEach((frames) => checkAveragedFrames(restored.run, frames));
  const rgCurve = settings.rgCurve ?? (await rgCurveBy?.(restored.run.xray));
  return rgCurve ? { ...restored, rgCurve: rgCurveOn(restored.elution.frames, rgCurve) } : restored;
}

/** From frames to components. What the user should know of the result goes to `onNotice`. */
export async function analyse(run: Run, settings: AnalysisSettings = {}, options: RunOptions = {}): Promise<Analysis> {
  const { model = 'egh', ranks } = settings;
  let decomposition = await firstDecomposition(run, settings, options);
  let rigorous: RigorousResult | undefined;
  const { components } = decomposition;
  if (components.length > 0) {
    await breathe(options.signal);
    if (ranks) decomposition = withRanks(decomposition, ranks.length === 1 ? components.map(() => ranks[0]) : ranks);
    if (model !== 'egh') decomposition = withColumnModel(decomposition, model, settings, options);
    await breathe(options.signal);
    rigorous = settings.rigorous && (await optimiseRigorously(decomposition, settings.rigorous, options));
    decomposition = rigorous?.decomposition ?? decomposition;
  }
  const averages = settings.averages?.map((frames) => frameAverage(decomposition, frames));
  const notices = [...cautionsOf(decomposition), ...(averages ?? []).flatMap(averageCautions)];
  if (components.length === 0 && !averages?.length)
    notices.push({ level: 'info', text: 'If the frames hold only the top of a peak, take their plain average.' });
  notices.forEach((notice) => options.onNotice?.(notice));
  return { decomposition, rigorous, averages };
}
