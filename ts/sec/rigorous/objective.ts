/**
 * One number for how well a model explains the X-ray matrix, the UV matrix and the Rg curve together. The seven terms,
 * their weights and the defaults are Molass's.
 */
import { maxIndex, mean, pairs, sum } from 'd3-array';
import { meanAndSd } from '../../math/statistics';
import { dot } from '../../math/vector';
import type { Bands } from '../fitting/bands';
import type { Family, Parameter } from '../fitting/family';
import { elutionMisfit, heightsOf, project, type Projection } from '../fitting/projection';
import { unmixing } from '../fitting/regression';
import { fittable, type ElutionModel } from '../models/model';
import { areaUnder } from '../series';
import type { Mapping } from '../uv';

/** Plain data, so that it can be sent to a worker. */
export interface JointProblem {
  model: ElutionModel;
  /** The run's frames. Those of the bands are coarser. */
  frames: Float64Array;
  xray: Bands;
  bandQ: number[];
  /** The Rg curve on the bands' frames, and its weights, which are 0 where it has no value. */
  rgCurve: { values: Float64Array; weights: Float64Array };
  rgs: number[];
  uv?: { bands: Bands; mapping: Mapping; allowedShareGap: number };
}

const WEIGHTS = {
  xrayElution: 0.25,
  xrayMatrix: 0.1,
  uvElution: 0.25,
  uvMatrix: 0.1,
  rgCurve: 0.233,
  kratky: 0.033,
  retention: 0.034,
};

/** Relative misfits. Those of UV are missing without UV data. */
export type Misfits = Partial<Record<keyof typeof WEIGHTS, number>>;

/** The numbers that are searched. Heights, profiles and baselines are solved for at each step. */
export interface JointPoint {
  shapes: number[];
  rgs: number[];
  /** For the law of retention t = t₀ + P·(1 − Rg/poreRadius)^exponent. */
  poreRadiusAngstrom: number;
  exponent: number;
  mapping?: Mapping;
}

/** A misfit below 10⁻³ earns nothing more. */
const BEST_LOGARITHM = -3;
const PRIOR_PENALTY = 0.002;
const MAX_STRETCH = 0.1;

export const displayedScore = (cost: number): number => 100 - 200 / (1 + Math.exp(-1.5 * cost));

function rgMisfit(
  { values, weights }: JointProblem['rgCurve'],
  curves: Float64Array[],
  heights: number[],
  rgs: number[],
): number {
  let squares = 0;
  let total = 0;
  for (let frame = 0; frame < values.length; frame++) {
    let intensity = 0;
    let moment = 0;
    for (let row = 0; row < curves.length; row++) {
      intensity += heights[row] * curves[row][frame];
      moment += heights[row] * curves[row][frame] * rgs[row] ** 2;
    }
    if (weights[frame] > 0)
      squares += weights[frame] * (intensity > 0 ? (Math.sqrt(moment / intensity) / values[frame] - 1) ** 2 : 1);
    total += weights[frame];
  }
  return Math.sqrt(squares / total) || 0;
}

/** The part of the Kratky plots that lies below zero. */
function negativity({ xray, bandQ }: JointProblem, { amplitudes, curves }: Projection): number {
  return mean(amplitudes.slice(0, curves.length), (profile) => {
    const kratky = profile.map((value, band) => value * xray.noise[band] * bandQ[band] ** 2);
    return sum(kratky, (value) => Math.max(0, -value)) / sum(kratky, Math.abs);
  })!;
}

/** In units of the frames' span. Two peaks or fewer always obey the law. */
function retentionMisfit(frames: Float64Array, curves: Float64Array[], point: JointPoint): number {
  if (curves.length < 3) return 0;
  const tops = curves.map((curve) => dot(frames, curve) / sum(curve));
  const ones = tops.map(() => 1);
  const access = point.rgs.map((rg) => Math.max(0, 1 - rg / point.poreRadiusAngstrom) ** point.exponent);
  const [start, delay] = unmixing([ones, access], ones)?.map((row) => dot(row, tops)) ?? [mean(tops)!, 0];
  const rest = tops.map((top, row) => top - start - delay * access[row]);
  return Math.sqrt(dot(rest, rest) / rest.length) / (frames.at(-1)! - frames[0]);
}

function sharesOf(bands: Bands, { curves }: Projection, heights: number[]): number[] {
  const areas = curves.map((curve, row) => heights[row] * areaUnder(bands.frames, curve));
  return areas.map((area) => area / sum(areas));
}

export class Objective {
  readonly start: number[];
  readonly parameters: Parameter[];
  private readonly family: Family;

  constructor(private readonly problem: JointProblem) {
    const { family, values } = fittable(problem.model, problem.frames);
    const around = (value: number, reach: number, step: number): Parameter => ({
      low: value - reach,
      high: value + reach,
      step,
    });
    const logPore = Math.log(3 * Math.max(...problem.rgs));
    this.family = family;
    this.start = [...values, ...problem.rgs.map(Math.log), logPore, 2, ...(problem.uv ? [0, 0] : [])];
    this.parameters = [
      ...family.parameters,
      ...problem.rgs.map((rg) => around(Math.log(rg), 0.3, 0.02)),
      around(logPore, 1, 0.2),
      around(2, 1, 0.2),
      ...(problem.uv ? [around(0, MAX_STRETCH, 0.01), around(0, Infinity, 0.5)] : []),
    ];
  }

  pointAt(values: number[]): JointPoint {
    const { rgs, uv, frames } = this.problem;
    const shapeCount = this.family.parameters.length;
    const middle = frames[frames.length >> 1];
    const [logPore, exponent, stretch, shift] = values.slice(shapeCount + rgs.length);
    return {
      shapes: values.slice(0, shapeCount),
      rgs: values.slice(shapeCount, shapeCount + rgs.length).map(Math.exp),
      poreRadiusAngstrom: Math.exp(logPore),
      exponent,
      mapping: uv && {
        slope: uv.mapping.slope * (1 + stretch),
        intercept: uv.mapping.intercept + shift - uv.mapping.slope * stretch * middle,
      },
    };
  }

  /** The cost is infinite where a component vanishes, or two change places. */
  evaluate(values: number[]): { cost: number; misfits: Misfits } {
    const { xray, uv, rgCurve } = this.problem;
    const point = this.pointAt(values);
    const fit = project(xray, this.family, point.shapes);
    const heights = fit ? heightsOf(xray, fit) : [];
    if (
      !fit ||
      heights.some((height) => !(height > 0)) ||
      pairs(fit.curves.map((curve) => maxIndex(curve))).some(([a, b]) => a > b)
    ) {
      return { cost: Infinity, misfits: {} };
    }
    const misfits: Misfits = {
      xrayElution: elutionMisfit(xray, fit),
      xrayMatrix: Math.sqrt(fit.chi2 / xray.energy),
      rgCurve: rgMisfit(rgCurve, fit.curves, heights, point.rgs),
      kratky: negativity(this.problem, fit),
      retention: retentionMisfit(xray.frames, fit.curves, point),
    };
    let penalty = PRIOR_PENALTY * sum(this.family.priors(point.shapes), (prior) => prior ** 2);
    penalty += sum(pairs(point.rgs), ([earlier, later]) => Math.max(0, later / earlier - 1) ** 2);
    if (uv && point.mapping) {
      const { slope, intercept } = point.mapping;
      const bands = { ...uv.bands, frames: uv.bands.frames.map((frame) => (frame - intercept) / slope) };
      const uvFit = project(bands, this.family, point.shapes);
      if (!uvFit) return { cost: Infinity, misfits };
      Object.assign(misfits, {
        uvElution: elutionMisfit(bands, uvFit),
        uvMatrix: Math.sqrt(uvFit.chi2 / bands.energy),
      });
      const xrayShares = sharesOf(xray, fit, heights);
      const uvShares = sharesOf(bands, uvFit, heightsOf(bands, uvFit));
      penalty +=
        10 *
        sum(
          uvShares,
          (share, row) =>
            Math.max(0, Math.abs(share - xrayShares[row]) - uv.allowedShareGap) ** 2 + Math.min(0, share) ** 2,
        );
    }
    const names = Object.keys(misfits) as (keyof Misfits)[];
    const excesses = names.map((name) => Math.max(0, Math.log10(misfits[name]!) - BEST_LOGARITHM));
    const weights = names.map((name) => WEIGHTS[name]);
    const rms = Math.sqrt(
      dot(
        weights,
        excesses.map((excess) => excess ** 2),
      ) / sum(weights),
    );
    return { cost: 0.8 * rms + 0.2 * meanAndSd(excesses).sd + BEST_LOGARITHM + penalty, misfits };
  }
}
