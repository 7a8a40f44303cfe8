/** A whitened image and a template, with a refiner on this thread and more on others when there is much to do. */
import type { RunOptions } from '../../compute/runtime';
import { cutBlock, type Grid } from '../../math/grid';
import { meanAndSd } from '../../math/statistics';
import { spreadAngstrom } from '../image/optics';
import type { WhitenedImage } from '../image/whitening';
import type { Pose } from '../result';
import type { SearchSettings } from '../settings';
import { patchEdge, projectParticle } from '../template/project';
import type { Template } from '../template/template';
import { volumeHeapOf, type Lease, type VolumeHeap } from '../template/volume-heap';
import type { RefineLimits } from './climb';
import {
  cutAround,
  Refiner,
  type Cutting,
  type Measuring,
  type RefinedPose,
  type RefinedSpot,
  type RefinerSetup,
  type SpotRules,
} from './refiner';
import { measurePose, openRefiner, refineSpot } from './tasks';
import { runStage, type Stage, type StageOptions } from './threads';

const DEFOCUS_RANGE_ANGSTROM = 500;
/** The defocus, per Å² of pixel, that moves the CTF's phase at the Nyquist frequency by about half a turn. */
const PLANE_ERROR_PER_PIXEL2 = 200;
/** A peak of the grid can lie this many of the scan's pixels from the best position. */
const SHIFT_SCAN_PIXELS = 3;

export function defaultLimits(
  settings: SearchSettings,
  imagePixel: number,
  scanPixel = settings.searchPixelAngstrom ?? imagePixel,
): RefineLimits {
  const { orientations, refineRangeRad, defocusStepAngstrom, thicknessAngstrom } = settings;
  // SMAP's range is the half-width of a cube of turns; this is a ball that holds most of it.
  const range = 'matrices' in orientations ? refineRangeRad : (orientations.stepRad + orientations.psiStepRad) / 2;
  return {
    angleRad: 1.25 * range,
    shiftPixels: (SHIFT_SCAN_PIXELS * scanPixel) / imagePixel,
    // Noise can put a peak on the wrong plane, and the coarser the scan the further off.
    defocusAngstrom:
      DEFOCUS_RANGE_ANGSTROM +
      Math.min(thicknessAngstrom, Math.max(defocusStepAngstrom, PLANE_ERROR_PER_PIXEL2 * scanPixel ** 2)),
  };
}

/** A square of the unfiltered image, filled out with `fill`, and the template as it lies there. */
export function cutOutOf(
  image: Grid,
  template: Template,
  { optics, defocus }: SearchSettings,
): (pose: Pose) => { particle: Grid; template: Grid } {
  const { pixelAngstrom } = image;
  const edge = patchEdge(template, pixelAngstrom, spreadAngstrom(optics, defocus, 0, pixelAngstrom), 2);
  let fill: number | undefined;
  return (pose) => {
    const x = Math.round(pose.x);
    const y = Math.round(pose.y);
    fill ??= meanAndSd(image.values).mean;
    return {
      particle: cutBlock(image, [x - edge / 2, y - edge / 2, 0], [edge, edge, 1], fill),
      template: projectParticle(template, pose.rotation, {
        optics,
        defocus: pose.defocus,
        imageDefocus: defocus,
        pixelAngstrom,
        edge,
        shiftPixels: [pose.x - x, pose.y - y],
      }),
    };
  };
}

export class Workbench {
  readonly setup: RefinerSetup;
  private readonly volumes: VolumeHeap;
  private own?: { refiner: Refiner; lease: Lease };

  /** `slackPixels` is how far from a cutting's centre poses may lie. */
  constructor(
    private readonly whitened: WhitenedImage,
    template: Template,
    settings: SearchSettings,
    slackPixels = 4,
  ) {
    const { optics, defocus, thicknessAngstrom, optimise, refineStepRad } = settings;
    const { pixelAngstrom } = whitened.image;
    const searchPixelAngstrom = settings.searchPixelAngstrom ?? pixelAngstrom;
    const spread = spreadAngstrom(optics, defocus, thicknessAngstrom / 2, pixelAngstrom);
    this.setup = {
      optics,
      defocus,
      searchPixelAngstrom,
      whitening: whitened.whitening,
      edge: patchEdge(template, pixelAngstrom, spread, slackPixels),
      imagePixelAngstrom: pixelAngstrom,
      finalPixelAngstrom: optimise ? pixelAngstrom : searchPixelAngstrom,
      radiusAngstrom: template.radiusAngstrom,
      stepRad: refineStepRad,
    };
    this.volumes = volumeHeapOf(template, pixelAngstrom);
  }

  get refiner(): Refiner {
    if (!this.own) {
      const lease = this.volumes.lease(Refiner.bytes(this.setup));
      this.own = { lease, refiner: new Refiner(this.volumes.heapOf(lease), this.volumes.volume, this.setup) };
    }
    return this.own.refiner;
  }

  cut(pose: Pose): Cutting {
    return cutAround(this.whitened.image, pose, this.setup.edge);
  }

  async refineAll(poses: readonly Pose[], limits: RefineLimits, options: RunOptions): Promise<RefinedPose[]> {
    const spots = await this.refineSpots(
      poses.map((pose) => [pose]),
      { limits, surveys: true, floor: -Infinity },
      options,
    );
    return spots.map((spot) => {
      const { x, y, rotation, defocus, score, refined } = spot!;
      return { x, y, rotation, defocus, score, refined };
    });
  }

  /** A spot is cut round its first pose. Those that score `shownFrom` or more show in the progress. */
  async refineSpots(
    spots: readonly Pose[][],
    rules: SpotRules,
    options: StageOptions,
    shownFrom?: number,
  ): Promise<(RefinedSpot | undefined)[]> {
    let found: { x: number; y: number; score: number }[] = [];
    const reachPixels = this.setup.radiusAngstrom / this.setup.imagePixelAngstrom / 2;
    const foundWith = (spot?: RefinedSpot): typeof found => {
      const isNew =
        spot && spot.score >= shownFrom! && found.every(({ x, y }) => Math.hypot(x - spot.x, y - spot.y) > reachPixels);
      return isNew ? (found = [...found, { x: spot.x, y: spot.y, score: spot.score }]) : found;
    };
    const refined = await runStage(
      {
        ...this.stageOf('refine', spots.length),
        run: (pool, spot) => pool.run(refineSpot, { cutting: this.cut(spots[spot][0]), poses: spots[spot], rules }),
        foundWith: shownFrom === undefined ? undefined : foundWith,
      },
      options,
    );
    // A checkpoint gives back null for undefined.
    return refined.map((spot) => spot ?? undefined);
  }

  /** `key` names the stage in a checkpoint. */
  measureAll(
    key: string,
    asked: readonly Measuring[],
    options: StageOptions,
  ): Promise<ReturnType<Refiner['measure']>[]> {
    return runStage(
      {
        ...this.stageOf('measure', asked.length),
        key,
        run: (pool, index) => pool.run(measurePose, { cutting: this.cut(asked[index].pose), ...asked[index] }),
      },
      options,
    );
  }

  close(): void {
    if (this.own) this.volumes.giveBack(this.own.lease);
    this.own = undefined;
  }

  private stageOf(name: string, count: number): Omit<Stage<RefinerSetup, never>, 'run' | 'foundWith'> {
    const { setup, volumes } = this;
    return {
      name,
      unit: 'peaks',
      count,
      volumes,
      open: openRefiner,
      setup: () => ({ setup, bytesPerThread: Refiner.bytes(setup) }),
    };
  }
}
