/** Scores and refines poses, in pixels of the input image, against one cutting of the whitened image at a time. */
import { greatest } from 'd3-array';
import { Patch, type HeldVolume, type RingSums } from '../../compute/wasm/band';
import type { Heap } from '../../compute/wasm/heap';
import { PoseFit } from '../../compute/wasm/pose-fit';
import { cutBlock, type Grid } from '../../math/grid';
import type { Pose } from '../result';
import { BackgroundMeter, flatFielded, type Background } from './background';
import { Climber, type RefineLimits, type ScoredPose } from './climb';
import { PoseBand, RING_STEP, type Imaging } from './pose-band';
import { stepFrom } from './step';

/** Plain data, for a refiner on any thread. */
export interface RefinerSetup extends Imaging {
  edge: number;
  searchPixelAngstrom: number;
  /** The search pixel again, where particles are not optimised. */
  finalPixelAngstrom: number;
  radiusAngstrom: number;
  stepRad: number;
}

/** The square of the whitened image around a pose. What lies outside the image is zero. */
export interface Cutting {
  values: Float32Array;
  cornerX: number;
  cornerY: number;
}

export interface RefinedPose extends ScoredPose {
  /** After refinement at the search pixel, before optimisation. */
  refined: ScoredPose;
}

/** How the poses of one spot are refined. */
export interface SpotRules {
  limits: RefineLimits;
  /** Whether to try a grid of turns and defoci first. A pose that narrowing has brought onto its peak needs none. */
  surveys: boolean;
  /** A spot that stays under this score is given up. */
  floor: number;
}

/** The best of the poses on one spot. */
export interface RefinedSpot extends RefinedPose {
  /** Which of the poses led to it. */
  source: number;
  /** Where the others led. */
  rivals: ScoredPose[];
  rings: RingSums;
  background: Background;
}

export interface Measuring {
  pose: Pose;
  /** Whether the pose first climbs to the top of its peak. */
  climbs: boolean;
  /** It is scored at the search pixel with the template's frequencies times each of these. */
  scales: number[];
}

export const UNLIMITED: RefineLimits = { angleRad: Infinity, shiftPixels: Infinity, defocusAngstrom: Infinity };
/** Noise can raise a wrong point of the survey above the right one, so the best few are all climbed. */
const CLIMBED_POINTS = 3;

export function cutAround(image: Grid, { x, y }: Pose, edge: number): Cutting {
  const cornerX = Math.round(x) - edge / 2;
  const cornerY = Math.round(y) - edge / 2;
  return { values: cutBlock(image, [cornerX, cornerY, 0], [edge, edge, 1]).values, cornerX, cornerY };
}

const best = <Found extends ScoredPose>(poses: Found[]): Found => greatest(poses, ({ score }) => score) ?? poses[0];

export class Refiner {
  readonly coarse: PoseBand;
  readonly fine: PoseBand;
  private readonly patch: Patch;
  private readonly backgroundMeter: BackgroundMeter;
  private cutting?: Cutting;
  private holdsCutting = false;

  constructor(
    heap: Heap,
    volume: HeldVolume,
    private readonly setup: RefinerSetup,
  ) {
    this.patch = new Patch(heap, setup.edge, setup.imagePixelAngstrom);
    const bandAt = (pixelAngstrom: number): PoseBand =>
      new PoseBand(heap, volume, this.patch, setup, pixelAngstrom, () => this.transformCutting());
    this.coarse = bandAt(setup.searchPixelAngstrom);
    this.fine = setup.finalPixelAngstrom === setup.searchPixelAngstrom ? this.coarse : bandAt(setup.finalPixelAngstrom);
    this.backgroundMeter = new BackgroundMeter(heap, volume, this.patch, setup);
  }

  static bytes({ edge }: RefinerSetup): number {
    return Patch.bytes(edge, 2) + 2 * PoseFit.bytes(edge / 2) + BackgroundMeter.bytes(edge);
  }

  /** The final score, which allows for the background. */
  score(cutting: Cutting, pose: Pose): number {
    const [local] = this.load(cutting, [pose]);
    const score = this.fine.score(local);
    return flatFielded(score, this.backgroundOf({ ...local, score }, this.ringsAt(local)));
  }

  refine(cutting: Cutting, pose: Pose, limits: RefineLimits): RefinedPose {
    const { x, y, rotation, defocus, score, refined } = this.refineSpot(cutting, [pose], {
      limits,
      surveys: true,
      floor: -Infinity,
    })!;
    return { x, y, rotation, defocus, score, refined };
  }

  refineSpot(cutting: Cutting, poses: Pose[], { limits, surveys, floor }: SpotRules): RefinedSpot | undefined {
    const climbed = this.load(cutting, poses).map((start, source) => {
      if (surveys) return { ...this.surveyAndClimb(start, limits), source };
      const top = new Climber(this.fine, start, limits).climb(start, floor);
      return { ...top, refined: top, source };
    });
    const top = best(climbed);
    if (top.score < floor) return undefined;
    const refined = surveys ? top.refined : { ...top.refined, score: this.coarse.score(top.refined) };
    const rings = this.ringsAt(top);
    const background = this.backgroundOf(top, rings);
    const finished = (found: ScoredPose): ScoredPose => ({
      ...this.toImage(found),
      score: flatFielded(found.score, background),
    });
    const rivals = climbed.filter((other) => other !== top).map(finished);
    return { ...finished(top), refined: finished(refined), source: top.source, rivals, rings, background };
  }

  measure(cutting: Cutting, { pose, climbs, scales }: Measuring): { rings: RingSums; scaledScores: number[] } {
    const [start] = this.load(cutting, [pose]);
    const local = climbs ? new Climber(this.fine, start, UNLIMITED).climb(start) : start;
    const scoreAt = (scale: number): number =>
      stepFrom(this.coarse.shapeAt({ ...local, rotation: local.rotation.map((entry) => scale * entry) }))
        .predictedScore;
    return { rings: this.ringsAt(local), scaledScores: scales.map(scoreAt) };
  }

  /** Raw scores at whole shifts of up to `radius` pixels, with the pose itself at the centre. */
  correlationMap(cutting: Cutting, pose: Pose, radius: number): Grid {
    const map = this.fine.scoresAround(this.load(cutting, [pose])[0], radius);
    this.holdsCutting = false;
    return map;
  }

  /** The correlation between the template at `pose` and at each of `others`. */
  overlaps(pose: Pose, others: Pose[]): number[] {
    this.fine.loadTemplate({ ...pose, x: 0, y: 0 });
    return others.map((other) => this.fine.score({ ...other, x: other.x - pose.x, y: other.y - pose.y }));
  }

  private surveyAndClimb(start: Pose, limits: RefineLimits): RefinedPose {
    const climber = new Climber(this.coarse, start, limits);
    const tops = climber.surveyTurns(climber.surveyDefocus(start), this.setup.stepRad).slice(0, CLIMBED_POINTS);
    // The start is climbed too, so that refining a refined pose cannot lose it.
    const climbed = [...tops, start].map((from) => climber.climb(from));
    const optimiser = new Climber(this.fine, start, limits);
    return {
      ...optimiser.climb(best([...climbed, start].map((from) => optimiser.scored(from)))),
      refined: best(climbed),
    };
  }

  /** Returns the poses in the cutting's pixels. */
  private load(cutting: Cutting, poses: Pose[]): Pose[] {
    this.cutting = cutting;
    this.holdsCutting = false;
    this.transformCutting();
    this.coarse.loadImage();
    if (this.fine !== this.coarse) this.fine.loadImage();
    return poses.map(({ x, y, rotation, defocus }) => ({
      x: x - cutting.cornerX,
      y: y - cutting.cornerY,
      rotation,
      defocus,
    }));
  }

  private transformCutting(): void {
    if (this.holdsCutting || !this.cutting) return;
    this.patch.pixels.set(this.cutting.values);
    this.patch.forward();
    this.holdsCutting = true;
  }

  private toImage({ x, y, rotation, defocus }: Pose): Pose {
    return { x: x + this.cutting!.cornerX, y: y + this.cutting!.cornerY, rotation, defocus };
  }

  private ringsAt(pose: Pose): RingSums {
    const { edge, imagePixelAngstrom, finalPixelAngstrom } = this.setup;
    return this.fine
      .at(pose)
      .ringSums(RING_STEP * edge * imagePixelAngstrom, Math.ceil(0.5 / finalPixelAngstrom / RING_STEP));
  }

  private backgroundOf(particle: ScoredPose, rings: RingSums): Background {
    this.transformCutting();
    return this.backgroundMeter.measure(particle, rings);
  }
}
