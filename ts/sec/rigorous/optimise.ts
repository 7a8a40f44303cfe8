/** Basin hopping (Wales and Doye) on the joint objective. */
import { least, max, range } from 'd3-array';
import { withPool } from '../../compute/pool';
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import { Random } from '../../math/random';
import { bandsFor, fromModel, ranksOf, type Decomposition } from '../decomposition';
import { bandsOf, qSlices } from '../fitting/bands';
import { coarseBands } from '../fitting/species';
import { fittable } from '../models/model';
import { momentsOf } from '../models/moments';
import { lineShapes } from '../preparation/baseline';
import { meanRg, rgCurveOn, type RgCurve } from '../rg-curve';
import { meanOver, type Slice } from '../series';
import { uvBand, type UvDecomposition } from '../uv';
import { hopTask, type Basin } from './hop';
import { displayedScore, Objective, type JointPoint, type JointProblem, type Misfits } from './objective';

export interface RigorousSettings {
  /** Hops; 20 by default. */
  iterations?: number;
  seed?: number;
  /** The Rg curve that the sizes are fitted to, in place of the decomposition's. The result keeps it. */
  rgCurve?: RgCurve;
  /** Called at the start, and after each round of hops, with the best so far, for saving. */
  onRound?(best: RigorousResult): void | Promise<void>;
}

export interface RigorousResult {
  decomposition: Decomposition;
  seed: number;
  /** Up to 100, and higher is better. */
  score: number;
  startScore: number;
  /** The score that each hop ended at. */
  hopScores: number[];
  misfits: Misfits;
}

export const MAX_ITERATIONS = 10_000;
/** Hops of one round start from one point. The count is fixed, so that the result does not depend on the threads. */
const HOPS_PER_ROUND = 10;
const REACHES = [0, 0.1, 0.3, 0.6, 1];
const TEMPERATURE = 0.02;
const UV_BANDS = 8;
const SHARE_GAP = 0.2;

function uvProblem({ components, run }: Decomposition, uv: UvDecomposition, sigma: number): JointProblem['uv'] {
  const count = uv.series.wavelengthsNm.length;
  const width = Math.ceil(count / UV_BANDS);
  const slices = range(0, count, width).map((start): Slice => [start, Math.min(count, start + width)]);
  const bands = bandsOf(uv.series, slices, uvBand(uv.series, run.wavelengthNm!), lineShapes(uv.series.frames));
  // A large species truly has less of the UV than of the X-ray signal, so the gap that is there is allowed.
  const gap = max(components, ({ proportion }, row) => Math.abs(proportion - uv.components[row].proportion))!;
  return {
    bands: coarseBands(bands, sigma * uv.mapping.slope),
    mapping: uv.mapping,
    allowedShareGap: Math.max(SHARE_GAP, gap),
  };
}

function problemOf(decomposition: Decomposition): JointProblem {
  const { model, components, rgCurve, uv, run } = decomposition;
  if (!model) throw new InputError('The rigorous optimisation needs components that were fitted by a model.');
  const { frames, q } = run.xray;
  const sigma = Math.min(...components.map(({ curve }) => momentsOf(frames, curve).sd));
  const xray = coarseBands(bandsFor(decomposition), sigma);
  const sums = xray.frames.map(() => 0);
  const weights = xray.frames.map(() => 0);
  for (let row = 0, bin = 0; row < frames.length; row++) {
    while (xray.frames[bin + 1] - frames[row] < frames[row] - xray.frames[bin]) bin++;
    const weight = rgCurve.scores[row] * Math.max(0, decomposition.elution.values[row]);
    if (!(weight > 0)) continue;
    sums[bin] += weight * rgCurve.rgAngstrom[row];
    weights[bin] += weight;
  }
  const rgs = components.map(({ rgAngstrom, curve }) => rgAngstrom || meanRg(rgCurve, curve));
  if (rgs.some(Number.isNaN))
    throw new InputError('The rigorous optimisation needs an Rg curve under every component.');
  return {
    model,
    frames,
    xray,
    bandQ: qSlices(q).map((slice) => meanOver(q, slice)),
    rgCurve: { values: sums.map((sum, bin) => sum / weights[bin]), weights },
    rgs,
    uv: uv && uvProblem(decomposition, uv, sigma),
  };
}

/** The numbers that the optimisation starts from, and their score. */
export function rigorousStart(decomposition: Decomposition): { parameters: JointPoint; score: number } {
  const objective = new Objective(problemOf(decomposition));
  return {
    parameters: objective.pointAt(objective.start),
    score: displayedScore(objective.evaluate(objective.start).cost),
  };
}

/** Refines curves, sizes and mapping together. One seed gives one result, on any number of threads. */
export async function optimiseRigorously(
  given: Decomposition,
  settings: RigorousSettings = {},
  options: RunOptions = {},
): Promise<RigorousResult> {
  const { iterations = 20, seed = 1 } = settings;
  if (!Number.isInteger(iterations) || iterations < 1 || iterations > MAX_ITERATIONS) {
    throw new InputError(`The iterations must be from 1 to ${MAX_ITERATIONS}, not ${iterations}.`);
  }
  const start = settings.rgCurve ? { ...given, rgCurve: rgCurveOn(given.elution.frames, settings.rgCurve) } : given;
  const problem = problemOf(start);
  const objective = new Objective(problem);
  const random = new Random(seed);
  const hopScores = [] as number[];
  const first: Basin = { values: objective.start, cost: objective.evaluate(objective.start).cost };
  const resultOf = ({ values, cost }: Basin): RigorousResult => {
    const { shapes, mapping } = objective.pointAt(values);
    const model = fittable(problem.model, problem.frames).modelAt(
      shapes,
      problem.rgs.map(() => 1),
    );
    const decomposition = fromModel(start, model, { ranks: ranksOf(start), mapping });
    const { misfits } = objective.evaluate(values);
    return {
      decomposition,
      seed,
      score: displayedScore(cost),
      startScore: displayedScore(first.cost),
      hopScores: [...hopScores],
      misfits,
    };
  };
  let current = first;
  let best = first;
  let done = 0;
  const report = (): void => options.onProgress?.({ stage: 'basin hopping', done, total: iterations, unit: 'hops' });
  report();
  await settings.onRound?.(resultOf(first));
  await withPool(options, async (pool) => {
    while (hopScores.length < iterations) {
      const hops = range(Math.min(HOPS_PER_ROUND, iterations - hopScores.length)).map(async (hop) => {
        const input = {
          problem,
          from: current.values,
          reach: REACHES[hop % REACHES.length],
          seed: Math.floor(2 ** 32 * random.uniform()),
        };
        const basin = await pool.run(hopTask, input);
        done++;
        report();
        return basin;
      });
      const basins = await Promise.all(hops);
      hopScores.push(...basins.map(({ cost }) => displayedScore(cost)));
      for (const basin of basins)
        if (random.uniform() < Math.exp((current.cost - basin.cost) / TEMPERATURE)) current = basin;
      best = least([best, ...basins], ({ cost }) => cost)!;
      await settings.onRound?.(resultOf(best));
    }
  });
  return resultOf(best);
}
