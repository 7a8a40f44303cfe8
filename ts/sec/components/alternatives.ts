/** How far Rg, I(0) and the shares move when a run is solved with other baselines, peak shapes or ranks. */
import { cumsum, max, maxIndex, sum } from 'd3-array';
import { combineRows } from '../../compute/wasm/rows';
import { findGuinier, type GuinierFit } from '../../saxs/guinier';
import { fitFreeShapes } from '../fitting/free-shapes';
import { plus, times, unmixing } from '../fitting/regression';
import { lineShapes } from '../preparation/baseline';
import { areaUnder, meanOver, qBand, sliceSeries, type Series, type Slice } from '../series';
import { withSquares } from './low-rank';
import { withUnitTop, type Mixture } from './mixture';
import { profileChanges, proportionsOf, widenedGuinier, type CurveErrors, type Unmixed } from './uncertainty';

/** The three figures that a component is quoted by, or their errors. */
export interface Figures {
  rg: number;
  i0: number;
  proportion: number;
}

/** A component as it was solved, which the alternatives are set against. */
export interface Solved {
  curve: Float64Array;
  rank: 1 | 2;
  guinier?: GuinierFit;
  noiseSigma: Float64Array;
}

export function eachFigure(value: (key: keyof Figures) => number): Figures {
  return { rg: value('rg'), i0: value('i0'), proportion: value('proportion') };
}

export class Alternatives {
  /** Only the q that the Guinier fits and the shares need. */
  private readonly lowQ: Series;
  private readonly band: Slice;
  private readonly shapes: Float64Array[];
  private readonly backgrounds: Record<'own' | 'line' | 'deposit' | 'curved', Float64Array[]>;

  constructor(
    private readonly mixture: Mixture,
    private readonly components: Solved[],
  ) {
    const { xray, bands, baselineCount } = mixture;
    this.band = qBand(xray.q, mixture.elutionQ);
    const end = Math.max(this.band[1], ...components.map(({ guinier }) => (guinier?.last ?? 0) + 1));
    this.lowQ = sliceSeries(xray, [0, xray.frames.length], [0, end]);
    this.shapes = components.map(({ curve }) => withUnitTop(curve));
    const minorPeaks = bands.background.slice(baselineCount);
    const [level, slope] = lineShapes(xray.frames);
    const line = [level, slope, ...minorPeaks];
    const eluted = withUnitTop(cumsum(components.map(({ curve }) => curve).reduce((all, curve) => plus(all, curve))));
    this.backgrounds = {
      own: bands.background,
      line,
      deposit: [...line, eluted],
      curved: [...line, times(slope, slope)],
    };
  }

  private unmixed(shapes: Float64Array[], ranks: number[], background: Float64Array[]): Unmixed | undefined {
    const { q, frames, values } = this.lowQ;
    const all = unmixing([...withSquares(shapes, ranks), ...background], this.mixture.bands.weights);
    if (!all) return undefined;
    const weights = all.slice(0, shapes.length);
    const profiles = combineRows(weights, values).map((intensity, row) => ({
      q,
      intensity,
      sigma: this.components[row].noiseSigma.subarray(0, q.length),
    }));
    return { frames, shapes, profiles, weights };
  }

  /** Over the points of the component's own Guinier fit. */
  private refit({ profiles }: Unmixed, row: number): GuinierFit | undefined {
    const own = this.components[row].guinier;
    return own && findGuinier(profiles[row], { first: own.first, last: own.last });
  }

  /** Where the Guinier law no longer fits at all, Rg and I(0) count as 0. The shares are always those of rank 1. */
  private figures(shapes: Float64Array[], ranks: number[], background: Float64Array[]): Figures[] | undefined {
    const full = this.unmixed(shapes, ranks, background);
    const plain = ranks.includes(2) ? this.unmixed(shapes, [], background) : full;
    if (!full || !plain) return undefined;
    const areas = shapes.map(
      (shape, row) => areaUnder(plain.frames, shape) * meanOver(plain.profiles[row].intensity, this.band),
    );
    return areas.map((area, row) => {
      const fit = this.refit(full, row);
      return { rg: fit?.rgAngstrom ?? 0, i0: fit?.i0 ?? 0, proportion: area / sum(areas) };
    });
  }

  /** Rg of each component, with the curves and the baseline as they are. */
  sizesAt(ranks: number[]): number[] | undefined {
    return this.figures(this.shapes, ranks, this.backgrounds.own)?.map(({ rg }) => rg);
  }

  /** The largest move under a straight baseline, a curved one, and one with a deposit on the capillary. */
  baselineErrors(ranks: number[]): Figures[] {
    const { own, ...others } = this.backgrounds;
    const start = this.figures(this.shapes, ranks, own);
    const moved = Object.values(others).flatMap((background) => {
      const figures = this.figures(this.shapes, ranks, background);
      return figures ? [figures] : [];
    });
    return this.shapes.map((_, row) =>
      eachFigure((key) => (start && max(moved, (figures) => Math.abs(figures[row][key] - start[row][key]))) ?? 0),
    );
  }

  /** The SDs that uncertain curves give. */
  private spreads(shapes: Float64Array[], ranks: number[], background: Float64Array[], errors: CurveErrors): Figures[] {
    const full = this.unmixed(shapes, ranks, background)!;
    const changes = profileChanges(full, errors);
    const plain = ranks.includes(2) ? this.unmixed(shapes, [], background)! : full;
    const shares = proportionsOf(plain, this.band, errors, plain === full ? changes : profileChanges(plain, errors));
    return shares.map(({ proportionError }, row) => {
      const fit = this.refit(full, row);
      const own = changes.map((mode) => mode[row]);
      const widened = fit && widenedGuinier(full.profiles[row], { ...fit, rgErrorAngstrom: 0, i0Error: 0 }, own);
      return { rg: widened?.rgErrorAngstrom ?? 0, i0: widened?.i0Error ?? 0, proportion: proportionError };
    });
  }

  /** With the curves freed from their formula: how far the figures move, and how uncertain they then are. */
  shapeErrors(ranks: number[]): { shift: Figures; spread: Figures }[] | undefined {
    const squared = [...ranks.keys()].filter((row) => ranks[row] === 2);
    // A deposit would otherwise pass for a tail.
    for (const background of [this.backgrounds.deposit, this.backgrounds.own]) {
      const start = this.figures(this.shapes, ranks, background);
      const free = start && fitFreeShapes({ ...this.mixture.bands, background }, this.shapes, squared);
      if (!free) continue;
      const tops = free.curves.map((curve, row) => curve[maxIndex(this.shapes[row])]);
      const scaled = (curves: Float64Array[]): Float64Array[] =>
        curves.map((curve, row) => plus(new Float64Array(curve.length), curve, 1 / tops[row]));
      const shapes = scaled(free.curves);
      const moved = this.figures(shapes, ranks, background);
      if (!moved) continue;
      return this.spreads(shapes, ranks, background, free.errors.map(scaled)).map((spread, row) => ({
        shift: eachFigure((key) => moved[row][key] - start[row][key]),
        spread,
      }));
    }
    return undefined;
  }
}
