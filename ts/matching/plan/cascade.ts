/** Chooses a cascade's band, pixel, grid, planes and cuts: the cheapest whose modelled recall meets the effort. */
import { range } from 'd3-array';
import { fastLength } from '../../compute/wasm/fft';
import { normalTail, normalTailInverse } from '../../math/statistics';
import { coarsePixelAngstrom } from '../image/band-images';
import { levelOfMaxima, searchExtents } from '../refinement/significance';
import type { CascadePlan } from '../result';
import type { Effort, OrientationGrid } from '../settings';
import { extentOf } from '../template/extent';
import type { SearchBasis } from './basis';
import {
  narrowingRecall,
  narrowingStages,
  noiseEntering,
  patchAngstromOf,
  roundedTo,
  type NarrowingStage,
} from './narrowing';
import { ScreenRecall, type ScreenGrid } from './recall';
import { screenOrientations, searchedVolume, type ScreenOrientations } from './screen-orientations';
import { screenTiling, type ScreenTiling } from './screen-tiles';
import { TemplateSpectrum } from './spectrum';

/** A cascade's plan, with all that its screen and its narrowing need. */
export interface CascadeLayout extends SearchBasis {
  plan: CascadePlan;
  spectrum: TemplateSpectrum;
  orientations: ScreenOrientations;
  planeOffsetsAngstrom: number[];
  /** The positions that are screened, in the screen's pixels. */
  width: number;
  height: number;
  /** The template's edge in those. */
  box: number;
  tiling: ScreenTiling;
  cellAngstrom: number;
  /** The most candidates that a cell takes. */
  perCell: number;
  cutSds: number;
}

/** The recall that each effort asks for at these scores above the threshold, and how far under a barely significant particle its cuts lie. */
const ABOVE_THRESHOLD = [0.5, 1.5, 2.5];
const EFFORTS: Record<Effort, { recalls: number[]; cutSds: number }> = {
  quick: { recalls: [0.5, 0.7, 0.85], cutSds: 1.2 },
  normal: { recalls: [0.85, 0.95, 0.985], cutSds: 1.5 },
  thorough: { recalls: [0.96, 0.99, 0.997], cutSds: 2.2 },
};

/** Coarser than this, a model is no guide: it lacks the ice that the particle displaces, and a cell is clutter, not noise. */
const COARSEST_BAND_ANGSTROM = 12;
const BAND_STEP = 1.08;
/** The grid's spacing, as a share of the band. The pixel goes up to just under one half. */
const SPACINGS = [0.24, 0.29, 0.33, 0.37, 0.41, 0.45, 0.49, 0.56];
const NYQUIST_SPACING = 0.49;
const MAX_STEP_RAD = 0.35;
const PLANE_COUNTS = [1, 2, 3, 4, 6, 8, 12, 16, 24];
const THRESHOLDS = range(66, 140).map((step) => step / 20);

/** Fixed costs in ns, so that the plan does not depend on the machine: a screened value, and a frequency of a candidate. */
const VALUE_COST = 1;
const FREQUENCY_COST = 30;
const CANDIDATE_COST = 3000;
/** The share of the values above the threshold that have no higher neighbour. */
const LOCAL_MAXIMA = 0.8;

/** A cell is as wide as holds this much noise, within these multiples of the particle's rms radius. */
const NOISE_PER_CELL = 100;
const CELL_RADII = [0.5, 1.5];
/** It takes this many times that noise, and so many more. */
const CLUTTER_FACTOR = 2;
const SPARE_PER_CELL = 48;
/** The independent positions on which a round particle passes. */
const POSITIONS_PER_SPOT = 2;

interface Choice {
  grid: ScreenGrid;
  steps: OrientationGrid;
  planes: number;
  threshold: number;
  stages: NarrowingStage[];
  cellAngstrom: number;
  perCell: number;
  candidates: number;
  cost: number;
  recallsAt(scores: number[]): number[];
}

class Planner {
  readonly spectrum: TemplateSpectrum;
  /** The score from which a particle will be significant. */
  readonly significance: number;
  private readonly areaAngstrom2: number;
  private readonly turnVolume: number;

  constructor(
    private readonly basis: SearchBasis,
    private readonly effort: Effort,
  ) {
    const { inputs, settings, whitened } = basis;
    const { size, pixelAngstrom } = inputs.image;
    this.spectrum = new TemplateSpectrum(inputs.template, whitened, settings);
    this.areaAngstrom2 = size[0] * size[1] * pixelAngstrom ** 2;
    this.turnVolume = searchedVolume(settings);
    const widths = this.spectrum.widthsWithin(0, pixelAngstrom);
    this.significance = roundedTo(
      0.05,
      levelOfMaxima(searchExtents(inputs.image, this.turnVolume, cascadeDepthAngstrom(basis)), widths),
    );
  }

  /** If no plan meets the effort, as for a very small particle, the one that comes nearest. */
  cheapest(): Choice {
    const { recalls, cutSds } = EFFORTS[this.effort];
    const scores = ABOVE_THRESHOLD.map((above) => this.significance + above);
    const shortfallOf = (choice: Choice): number =>
      Math.max(0, ...choice.recallsAt(scores).map((recall, at) => recalls[at] - recall));
    let best: { choice: Choice; shortfall: number } | undefined;
    const isBeaten = (cost: number): boolean => best?.shortfall === 0 && best.choice.cost <= cost;
    for (const bandAngstrom of this.bands()) {
      const stages = narrowingStages(this.spectrum, bandAngstrom, this.significance, cutSds);
      for (const spacing of SPACINGS.toReversed()) {
        const { grid, steps } = this.gridOf(bandAngstrom, spacing);
        let model: ScreenRecall | undefined;
        for (const planes of this.planeCounts(bandAngstrom)) {
          if (isBeaten(VALUE_COST * this.valuesOf(grid, steps, planes))) break;
          const screen = (model ??= new ScreenRecall(this.spectrum, grid));
          const choiceAt = (index: number): Choice =>
            this.choiceOf({ grid, steps, planes, stages, threshold: THRESHOLDS[index] }, screen);
          const shortfall = shortfallOf(choiceAt(0));
          const choice = choiceAt(
            shortfall > 0 ? 0 : lastWhere(THRESHOLDS.length, (index) => shortfallOf(choiceAt(index)) === 0),
          );
          const isBetter = shortfall === 0 ? !isBeaten(choice.cost) : !best || shortfall < best.shortfall - 0.02;
          if (isBetter) best = { choice, shortfall };
        }
      }
    }
    return best!.choice;
  }

  /** Coarsest first. */
  private bands(): number[] {
    const finest = Math.max(this.spectrum.finestAngstrom, this.basis.inputs.image.pixelAngstrom / NYQUIST_SPACING);
    const coarsest = Math.max(finest, Math.min(COARSEST_BAND_ANGSTROM, this.spectrum.rmsAngstrom));
    const count = Math.floor(Math.log(coarsest / finest) / Math.log(BAND_STEP));
    return range(count + 1).map((step) => Math.ceil(100 * coarsest * BAND_STEP ** -step - 1e-6) / 100);
  }

  /** Up to the first count whose planes lie so close that more would gain nothing. */
  private planeCounts(bandAngstrom: number): number[] {
    const { thicknessAngstrom } = this.basis.settings;
    const enough = PLANE_COUNTS.findIndex(
      (planes) => this.spectrum.defocusCorrelation(bandAngstrom, thicknessAngstrom / planes / 2) > 0.96,
    );
    return enough < 0 ? PLANE_COUNTS : PLANE_COUNTS.slice(0, enough + 1);
  }

  /** A step along any axis moves a typical atom about as far, since that loses least for a number of values. */
  private gridOf(bandAngstrom: number, spacing: number): { grid: ScreenGrid; steps: OrientationGrid } {
    const { rmsAngstrom } = this.spectrum;
    const pixelAngstrom = coarsePixelAngstrom(
      this.basis.inputs.image.pixelAngstrom,
      Math.min(spacing, NYQUIST_SPACING) * bandAngstrom,
    );
    const stepRad = roundedTo(1e-4, Math.min(MAX_STEP_RAD, (spacing * bandAngstrom) / rmsAngstrom));
    const psiStepRad = Math.PI / 2 / Math.round((Math.SQRT2 * Math.PI) / 2 / stepRad);
    return {
      grid: { bandAngstrom, pixelAngstrom, turnStepAngstrom: stepRad * rmsAngstrom },
      steps: { stepRad, psiStepRad },
    };
  }

  private valuesOf({ pixelAngstrom }: ScreenGrid, { stepRad, psiStepRad }: OrientationGrid, planes: number): number {
    return (planes * this.turnVolume * this.areaAngstrom2) / (stepRad ** 2 * psiStepRad * pixelAngstrom ** 2);
  }

  private choiceOf(
    given: Pick<Choice, 'grid' | 'steps' | 'planes' | 'stages' | 'threshold'>,
    screen: ScreenRecall,
  ): Choice {
    const { spectrum, basis } = this;
    const { grid, steps, planes, stages, threshold } = given;
    const values = this.valuesOf(grid, steps, planes);
    const candidates = LOCAL_MAXIMA * values * normalTail(threshold);
    const [narrowest, widest] = CELL_RADII.map((radii) => radii * spectrum.rmsAngstrom);
    const cellAngstrom = Math.ceil(
      Math.max(narrowest, Math.min(widest, Math.sqrt((NOISE_PER_CELL * this.areaAngstrom2) / candidates))),
    );
    const perCell = Math.ceil((CLUTTER_FACTOR * candidates * cellAngstrom ** 2) / this.areaAngstrom2) + SPARE_PER_CELL;
    const posesPerSpot = (POSITIONS_PER_SPOT * values * grid.pixelAngstrom ** 2) / this.areaAngstrom2;
    const crowdingSds = normalTailInverse(Math.min(0.5, perCell / posesPerSpot));
    const patchAngstrom = patchAngstromOf(basis.inputs.template, cellAngstrom);
    const narrowingWork =
      candidates *
      noiseEntering(spectrum, stages, threshold).reduce(
        (sum, share, stage) => sum + share * (Math.PI / 2) * (patchAngstrom / stages[stage].bandAngstrom) ** 2,
        0,
      );
    return {
      ...given,
      cellAngstrom,
      perCell,
      candidates,
      cost: VALUE_COST * values + FREQUENCY_COST * narrowingWork + CANDIDATE_COST * candidates,
      recallsAt: (scores) =>
        screen
          .recallsAt(scores, threshold, basis.settings.thicknessAngstrom / planes, crowdingSds)
          .map((recall, at) => recall * narrowingRecall(spectrum, stages, scores[at])),
    };
  }
}

/** The last index below `count` that passes, given that the first does. */
function lastWhere(count: number, passes: (index: number) => boolean): number {
  let low = 0;
  let high = count - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (passes(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A particle may lie this far outside the sample, since the image's own defocus is only known so well. */
export const BEYOND_SAMPLE_ANGSTROM = 500;

export function cascadeDepthAngstrom({ settings }: SearchBasis): number {
  return settings.thicknessAngstrom + 2 * BEYOND_SAMPLE_ANGSTROM;
}

/** Tiles overlap by this many rms radii. A particle at the very edge of its window then loses about 2% of its power. */
const OVERLAP_RADII = 4;

export function planCascade(basis: SearchBasis): CascadeLayout {
  const { inputs, settings } = basis;
  const effort = settings.effort ?? 'normal';
  const planner = new Planner(basis, effort);
  const { spectrum, significance } = planner;
  const choice = planner.cheapest();
  const { grid, steps, planes } = choice;
  const orientations = screenOrientations(steps, settings);
  const [width, height] = inputs.image.size.map(
    (pixels) => Math.floor(((pixels - 1) * inputs.image.pixelAngstrom) / grid.pixelAngstrom) + 1,
  );
  const box = fastLength((2 * extentOf(inputs.template).halfWidthAngstrom) / grid.pixelAngstrom + 2);
  const overlap = Math.min(box, Math.ceil((OVERLAP_RADII * spectrum.rmsAngstrom) / grid.pixelAngstrom));
  const scores = range(2 * Math.floor(significance) - 6, 2 * Math.floor(significance) + 13).map((halves) => halves / 2);
  const recalls = choice.recallsAt(scores);
  return {
    ...basis,
    settings: { ...settings, effort, orientations: steps },
    plan: {
      effort,
      bandAngstrom: grid.bandAngstrom,
      pixelAngstrom: grid.pixelAngstrom,
      tiltStepRad: steps.stepRad,
      psiStepRad: steps.psiStepRad,
      orientations: orientations.count,
      planes,
      values: orientations.count * planes * width * height,
      threshold: choice.threshold,
      noiseCandidates: Math.round(choice.candidates),
      stages: choice.stages,
      significantFrom: significance,
      recall: scores.map((score, at) => ({ score, recall: recalls[at] })),
    },
    spectrum,
    orientations,
    planeOffsetsAngstrom: range(planes).map((plane) => ((plane + 0.5) / planes - 0.5) * settings.thicknessAngstrom),
    width,
    height,
    box,
    tiling: screenTiling(width, height, box, overlap),
    cellAngstrom: choice.cellAngstrom,
    perCell: choice.perCell,
    cutSds: EFFORTS[effort].cutSds,
  };
}
