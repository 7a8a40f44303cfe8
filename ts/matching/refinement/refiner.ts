import { Patch, type HeldVolume } from '../../compute/wasm/band';
import type { Heap } from '../../compute/wasm/heap';
import { cutBlock, emptyGrid, modulo, type Grid } from '../../math/grid';
import { Random } from '../../math/random';
import { randomRotation } from '../../math/rotation';
import type { Pose } from '../result';
import { Climber, type RefineLimits, type ScoredPose } from './climb';
import { PoseBand, type Imaging } from './pose-band';

/** Plain data, for a refiner on any thread. */
export interface RefinerSetup extends Imaging {
  edge: number;
  imagePixelAngstrom: number;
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

/** What a candidate of the fast strategy must score after each stage of narrowing. */
export interface NarrowingCuts {
  first: number;
  second: number;
  last: number;
}

const ROUNDS = 12;
/** Noise can raise a wrong point of the local grid above the right one, so the best few are all climbed. */
const CLIMBED_POINTS = 3;
const BACKGROUND_ORIENTATIONS = 24;
/** Noise alone keeps the background's mean and SD under these, at two of their standard errors. */
const NOISE_MEAN = 1;
const NOISE_SD = 1.05;

export function cutAround(image: Grid, { x, y }: Pose, edge: number): Cutting {
  const cornerX = Math.round(x) - edge / 2;
  const cornerY = Math.round(y) - edge / 2;
  return { values: cutBlock(image, [cornerX, cornerY, 0], [edge, edge, 1]).values, cornerX, cornerY };
}

/** Scores and refines poses, in pixels of the input image, against one cutting at a time. */
export class Refiner {
  readonly coarse: PoseBand;
  readonly fine: PoseBand;
  private readonly patch: Patch;
  private corner = { x: 0, y: 0 };

  constructor(
    heap: Heap,
    volume: HeldVolume,
    private readonly setup: RefinerSetup,
  ) {
    this.patch = new Patch(heap, setup.edge, setup.imagePixelAngstrom);
    const bandAt = (pixelAngstrom: number): PoseBand => new PoseBand(heap, volume, this.patch, setup, pixelAngstrom);
    this.coarse = bandAt(setup.searchPixelAngstrom);
    this.fine = setup.finalPixelAngstrom === setup.searchPixelAngstrom ? this.coarse : bandAt(setup.finalPixelAngstrom);
  }

  static bytes({ edge }: RefinerSetup): number {
    return Patch.bytes(edge, 2);
  }

  /** The final score, which allows for the background. */
  score(cutting: Cutting, pose: Pose): number {
    const local = this.load(cutting, pose);
    const raw = this.fine.score(local);
    return this.flatField({ ...local, score: raw })(raw);
  }

  refine(cutting: Cutting, pose: Pose, limits: RefineLimits): RefinedPose {
    const start = this.load(cutting, pose);
    const climber = new Climber(this.coarse, start, limits);
    const [focused] = climber.survey(start, [5]);
    const tops = climber.survey(focused, [0, 1, 2], this.setup.stepRad).slice(0, CLIMBED_POINTS);
    // The start is climbed too, so that refining a refined pose cannot lose it.
    const climbed = [...tops, start].map((from) => climber.climb(from, ROUNDS));
    const optimiser = new Climber(this.fine, start, limits);
    const best = (poses: ScoredPose[]): ScoredPose => poses.reduce((a, b) => (b.score > a.score ? b : a));
    const refined = best(climbed);
    const final = optimiser.climb(best([...climbed, start].map((from) => optimiser.scored(from))), ROUNDS);
    const correct = this.flatField(final);
    const inImage = (found: ScoredPose): ScoredPose => ({ ...this.toImage(found), score: correct(found.score) });
    return { ...inImage(final), refined: inImage(refined) };
  }

  /** A better pose for a candidate, or nothing if it falls short at any stage. Each stage costs more than the last. */
  narrow(cutting: Cutting, pose: Pose, limits: RefineLimits, cuts: NarrowingCuts): Pose | undefined {
    const start = this.load(cutting, pose);
    const climber = new Climber(this.coarse, start, limits);
    const first = climber.climb(start, 1);
    if (first.score < cuts.first) return undefined;
    const second = climber.climb(first, 3);
    if (second.score < cuts.second) return undefined;
    const last = new Climber(this.fine, start, limits).climb(second, 2);
    return last.score < cuts.last ? undefined : this.toImage(last);
  }

  /** Raw scores at whole shifts of up to `radius` pixels, with the pose itself at the centre. */
  correlationMap(cutting: Cutting, pose: Pose, radius: number): Grid {
    return this.mapAround(this.load(cutting, pose), radius);
  }

  /** The correlation between the template at `pose` and at each of `others`. */
  overlaps(pose: Pose, others: Pose[]): number[] {
    this.fine.loadTemplate({ ...pose, x: 0, y: 0 });
    return others.map((other) => this.fine.score({ ...other, x: other.x - pose.x, y: other.y - pose.y }));
  }

  private load({ values, cornerX, cornerY }: Cutting, { x, y, rotation, defocus }: Pose): Pose {
    this.patch.pixels.set(values);
    this.patch.forward();
    this.coarse.loadImage();
    this.fine.loadImage();
    this.corner = { x: cornerX, y: cornerY };
    return { x: x - cornerX, y: y - cornerY, rotation, defocus };
  }

  private toImage({ x, y, rotation, defocus }: Pose): Pose {
    return { x: x + this.corner.x, y: y + this.corner.y, rotation, defocus };
  }

  private mapAround(pose: Pose, radius: number): Grid {
    const scores = this.fine.at(pose).correlate();
    const { edge } = this.patch;
    const side = 2 * radius + 1;
    const map = emptyGrid([side, side, 1], this.setup.imagePixelAngstrom);
    for (let y = 0; y < side; y++) {
      for (let x = 0; x < side; x++)
        map.values[y * side + x] = scores[modulo(y - radius, edge) * edge + modulo(x - radius, edge)];
    }
    return map;
  }

  /**
   * Takes the particle out of the image, and scores other orientations on what is left. Where those stand above noise,
   * as on ice or carbon, scores are flat-fielded by the excess. A round particle so keeps the signal that is in its mean.
   */
  private flatField(particle: ScoredPose): (raw: number) => number {
    this.fine.at(particle).addTemplate(-particle.score);
    const random = new Random(2);
    const radius = Math.max(4, Math.round(this.setup.radiusAngstrom / this.setup.imagePixelAngstrom / 5));
    const [sums, squares] = [0, 1].map(() => new Float64Array((2 * radius + 1) ** 2));
    for (let sample = 0; sample < BACKGROUND_ORIENTATIONS; sample++) {
      this.mapAround({ ...particle, rotation: randomRotation(random) }, radius).values.forEach((value, at) => {
        sums[at] += value;
        squares[at] += value * value;
      });
    }
    const scatter = squares.reduce((total, square, at) => total + square - sums[at] ** 2 / BACKGROUND_ORIENTATIONS, 0);
    const sd = Math.sqrt(scatter / squares.length / (BACKGROUND_ORIENTATIONS - 1));
    const mean = sums[sums.length >> 1] / BACKGROUND_ORIENTATIONS;
    return (raw) => (raw - Math.max(0, mean - NOISE_MEAN)) / Math.max(1, sd / NOISE_SD);
  }
}
