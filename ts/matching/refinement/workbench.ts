import { withPool, type WorkerPool } from '../../compute/pool';
import { runtimeOf, type RunOptions } from '../../compute/runtime';
import { cutBlock, type Grid } from '../../math/grid';
import { meanAndSd } from '../../math/statistics';
import { volumeHeapOf, type Lease, type VolumeHeap } from '../template/volume-heap';
import { spreadAngstrom } from '../image/optics';
import { patchEdge, projectTemplate } from '../template/project';
import type { Pose } from '../result';
import type { SearchSettings } from '../settings';
import type { Template } from '../template/template';
import type { WhitenedImage } from '../image/whitening';
import type { RefineLimits } from './climb';
import { cutAround, Refiner, type Cutting, type NarrowingCuts, type RefinedPose, type RefinerSetup } from './refiner';
import { narrowPose, openRefiner, refinePose } from './tasks';

const DEFOCUS_RANGE_ANGSTROM = 500;
/** The defocus, per Å² of pixel, that moves the CTF's phase at the Nyquist frequency by about half a turn. */
const PLANE_ERROR_PER_PIXEL2 = 200;
/** A peak of the grid can lie this many of the scan's pixels from the best position. */
const SHIFT_SCAN_PIXELS = 3;
/** Where every thread needs its own copy of the volume, all copies stay under this. */
const COPIES_BYTES = 1.5e9;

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
      template: projectTemplate(template, pose.rotation, {
        optics,
        defocus: pose.defocus,
        pixelAngstrom,
        edge,
        shiftPixels: [pose.x - x, pose.y - y],
      }),
    };
  };
}

/** A whitened image and a template, with a refiner on this thread and more on others when there is much to do. */
export class Workbench {
  readonly setup: RefinerSetup;
  readonly refiner: Refiner;
  private readonly volumes: VolumeHeap;
  private readonly leases: Lease[] = [];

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
    this.refiner = new Refiner(this.volumes.heapOf(this.lease()), this.volumes.volume, this.setup);
  }

  cut(pose: Pose): Cutting {
    return cutAround(this.whitened.image, pose, this.setup.edge);
  }

  refineAll(poses: readonly Pose[], limits: RefineLimits, options: RunOptions): Promise<RefinedPose[]> {
    return this.map(poses, 'refine', options, (pool, pose) =>
      pool.run(refinePose, { cutting: this.cut(pose), pose, limits }),
    );
  }

  narrowAll(
    poses: readonly Pose[],
    limits: RefineLimits,
    cuts: NarrowingCuts,
    options: RunOptions,
  ): Promise<(Pose | undefined)[]> {
    return this.map(poses, 'narrow', options, (pool, pose) =>
      pool.run(narrowPose, { cutting: this.cut(pose), pose, limits, cuts }),
    );
  }

  close(): void {
    for (const lease of this.leases.splice(0)) this.volumes.giveBack(lease);
  }

  private lease(): Lease {
    this.leases.push(this.volumes.lease(Refiner.bytes(this.setup)));
    return this.leases.at(-1)!;
  }

  private async map<Output>(
    poses: readonly Pose[],
    stage: string,
    options: RunOptions,
    run: (pool: WorkerPool, pose: Pose) => Promise<Output>,
  ): Promise<Output[]> {
    if (poses.length === 0) return [];
    const { setup, volumes } = this;
    const { cores, sharesMemory } = runtimeOf(options);
    const fitting = sharesMemory
      ? volumes.heap.freeBytes / Refiner.bytes(setup)
      : COPIES_BYTES / volumes.values.byteLength;
    const threads = Math.max(1, Math.min(options.threads ?? cores, poses.length, Math.floor(fitting)));
    return withPool({ ...options, threads }, async (pool) => {
      const copy = sharesMemory ? undefined : volumes.values.slice();
      await pool.runOnEach(openRefiner, () => ({
        setup,
        volume: volumes.volume,
        place: copy ?? { memory: volumes.heap.memory, lease: this.lease() },
      }));
      const outputs = new Array<Output>(poses.length);
      let next = 0;
      let done = 0;
      // Only a few cuttings exist at a time.
      const feed = async (): Promise<void> => {
        for (let index = next++; index < poses.length; index = next++) {
          outputs[index] = await run(pool, poses[index]);
          options.onProgress?.({ stage, done: ++done, total: poses.length, unit: 'peaks' });
        }
      };
      await Promise.all(Array.from({ length: 2 * threads }, feed));
      return outputs;
    });
  }
}
