/** What a cascade will cost. Its screen and its narrowing are each timed for a moment, on the job's own template. */
import { sum } from 'd3-array';
import { runtimeOf, type RunOptions } from '../../compute/runtime';
import { withScreener } from '../../compute/choose-screener';
import { Patch } from '../../compute/wasm/band';
import { PoseFit } from '../../compute/wasm/pose-fit';
import { Random } from '../../math/random';
import { randomRotation } from '../../math/rotation';
import { bandShapes } from '../refinement/narrow';
import { Narrower } from '../refinement/narrower';
import { Workbench } from '../refinement/workbench';
import { secondsNow } from '../scan/loop';
import { blockRotations, cellsOf, screenPasses, screenSetup } from '../scan/screen';
import { ScreenLayers } from '../scan/screen-layers';
import { volumeHeapOf } from '../template/volume-heap';
import type { CascadeLayout } from './cascade';
import type { SearchEstimate } from './estimate';
import { cascadeMemoryBytes } from './memory';
import { noiseEntering } from './narrowing';

const TIMING_SECONDS = 1;
const STEP_TIMING_SECONDS = 0.05;
/** A candidate takes about this many steps in each band. */
const STEPS_PER_BAND = 1.3;
/** Refining, measuring and writing a particle costs as much as this many steps of refinement. */
const PARTICLE_STEPS = 100;
/** Work that is not timed, as a typical core does it: starting threads and making the report, and filtering each pixel. */
const FIXED_SECONDS = 2.5;
const SECONDS_PER_PIXEL = 3e-7;
/** Timings of a second are this uncertain. */
const TIMING_SPREAD = 1.4;

async function screenSeconds(layout: CascadeLayout, options: RunOptions): Promise<number> {
  const { plan, orientations, tiling } = layout;
  const [{ tilePlanes }] = screenPasses(layout);
  const maker = new ScreenLayers(layout);
  const layers = tilePlanes.flatMap((tilePlane) => maker.layersOf(tilePlane));
  const secondsPerLayer = await withScreener(screenSetup(layout), options, async (screener) => {
    await screener.load(layers);
    for (let templates = 8; ; templates *= 2) {
      options.signal?.throwIfAborted();
      const rotations = blockRotations(layout, 0, templates);
      const started = secondsNow();
      await Promise.all(Array.from({ length: screener.workers }, () => screener.screen(rotations)));
      const seconds = secondsNow() - started;
      const isLast = 2 * seconds >= TIMING_SECONDS || templates >= Math.min(256, orientations.templateCount);
      if (isLast) return seconds / (screener.workers * (rotations.length / 9) * layers.length);
    }
  });
  return secondsPerLayer * orientations.count * plan.planes * tiling.tiles.length;
}

/** The time of one Gauss-Newton step in a band, on one thread. */
function stepSeconds(
  { inputs }: CascadeLayout,
  band: { bandAngstrom: number; pixelAngstrom: number; edge: number },
): number {
  const volumes = volumeHeapOf(inputs.template, inputs.image.pixelAngstrom);
  const lease = volumes.lease(Narrower.bytes(volumes.volume, [band]));
  const heap = volumes.heapOf(lease);
  const patch = new Patch(heap, band.edge, band.pixelAngstrom);
  const fit = new PoseFit(heap, volumes.volume, patch, (band.edge * band.pixelAngstrom) / band.bandAngstrom);
  const random = new Random(1);
  const started = secondsNow();
  let steps = 0;
  for (; secondsNow() - started < STEP_TIMING_SECONDS; steps++) fit.shapeAt(randomRotation(random), 0, 0, 0);
  volumes.giveBack(lease);
  return (secondsNow() - started) / steps;
}

export async function estimateCascade(layout: CascadeLayout, options: RunOptions): Promise<SearchEstimate> {
  const { inputs, settings, whitened, plan, spectrum, cellAngstrom, perCell } = layout;
  const { image, template } = inputs;
  const { cores } = runtimeOf(options);
  const threads = options.threads ?? cores;
  // More threads than cores gain nothing, and would take long to start.
  const busyThreads = Math.min(threads, cores);
  const screening = await screenSeconds(layout, { ...options, threads: busyThreads });

  const bands = bandShapes(template, image.pixelAngstrom, { stages: plan.stages, cellAngstrom });
  const steps = bands.map((band) => stepSeconds(layout, band));
  const entering = noiseEntering(spectrum, plan.stages, plan.threshold);
  const perCandidate = STEPS_PER_BAND * sum(steps, (seconds, stage) => seconds * entering[stage]);
  const perFrequency = steps.at(-1)! / ((Math.PI / 8) * bands.at(-1)!.edge ** 2);
  const patchPixels = new Workbench(whitened, template, settings).setup.edge ** 2;
  const perParticle = PARTICLE_STEPS * perFrequency * (Math.PI / 8) * patchPixels;
  const fixed = screening + FIXED_SECONDS + SECONDS_PER_PIXEL * image.values.length;
  const empty = fixed + (plan.noiseCandidates * perCandidate) / busyThreads;
  // At worst every cell is full, and the particles touch.
  const mostParticles = (image.values.length * image.pixelAngstrom ** 2) / (2 * template.radiusAngstrom) ** 2;
  const crowded = fixed + (cellsOf(layout).count * perCell * perCandidate + mostParticles * perParticle) / busyThreads;
  const potentials = 4 * (template.volume.values.length + Math.min(512, 2.5 * template.volume.size[0]) ** 3);
  return {
    correlations: plan.orientations * plan.planes,
    tiles: layout.tiling.tiles.length,
    memoryBytes: cascadeMemoryBytes(layout, threads, options),
    diskBytes: Math.round(potentials + 40 * plan.noiseCandidates + 4 * layout.width * layout.height),
    seconds: empty + (crowded - empty) / 5,
    secondsRange: [empty / TIMING_SPREAD, crowded * TIMING_SPREAD],
  };
}
