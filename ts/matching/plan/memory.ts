/** The memory that a search takes at its peak, by its number of threads. `npm run bench -- memory` checks this. */
import { greatest, sum } from 'd3-array';
import { volumeFloats } from '../../compute/fourier-shells';
import { runtimeOf, type RunOptions } from '../../compute/runtime';
import { workerBytes } from '../../compute/wasm/correlation/block-worker';
import { layerBytes, sumCountOf } from '../../compute/wasm/correlation/shared';
import { screenWorkerBytes } from '../../compute/wasm/screen/worker';
import { bandShapes } from '../refinement/narrow';
import { Narrower } from '../refinement/narrower';
import { screenPasses } from '../scan/screen';
import { fourierShape } from '../template/fourier-volume';
import { finestPixelAngstrom, volumeHeapOf } from '../template/volume-heap';
import type { SearchBasis } from './basis';
import type { CascadeLayout } from './cascade';
import type { GridPlan } from './grid';

/** The runtime with the program, and each worker's own. */
const BASE_BYTES = 190e6;
const THREAD_BYTES = 20e6;
/** What one WASM memory can hold. */
const HEAP_BYTES = 2 ** 32;
/** The image as read and as whitened, the scratch heap of its transforms, and copies that wait to be collected. */
const IMAGE_PIXEL_BYTES = 26;
/** The template, and the scratch heap in which it was made. */
const TEMPLATE_VOXEL_BYTES = 8;
/** A screen's hit, in the copies that sorting makes. */
const CANDIDATE_BYTES = 60;
/** A thread that refines holds a few patches, of about twice the particle's width. */
const PATCH_PIXEL_BYTES = 100;

/** The template's transform at the image's pixel, which every stage after the scan slices. */
function fineVolumeBytes({ inputs: { image, template } }: SearchBasis): number {
  return 4 * fourierShape(template, finestPixelAngstrom(template, image.pixelAngstrom)).length;
}

/** What stays from the start of a search to its end. */
function heldBytes(basis: SearchBasis): number {
  const { image, template } = basis.inputs;
  return (
    BASE_BYTES +
    IMAGE_PIXEL_BYTES * image.values.length +
    TEMPLATE_VOXEL_BYTES * template.volume.values.length +
    fineVolumeBytes(basis)
  );
}

/** Threads that cannot share memory are each sent a copy of what they read, and copy that into their heap. */
function copiesOf(bytes: number, options: RunOptions): number {
  return runtimeOf(options).sharesMemory ? 0 : 2 * bytes;
}

function refiningBytes(basis: SearchBasis, threads: number, options: RunOptions): number {
  const { image, template } = basis.inputs;
  const patchPixels = ((4 * template.radiusAngstrom) / image.pixelAngstrom) ** 2;
  return threads * (THREAD_BYTES + PATCH_PIXEL_BYTES * patchPixels) + copiesOf(fineVolumeBytes(basis), options);
}

export function gridMemoryBytes(plan: GridPlan, threads: number, options: RunOptions): number {
  const { inputs, scanImage, tiling, box, passes } = plan;
  const pass = greatest(passes, ({ tilePlanes, sweep }) => tilePlanes.length * sweep.flips.length)!;
  const layers = pass.tilePlanes.length * pass.sweep.flips.length;
  const geometry = { ...tiling, box };
  const sumCounts = Array<number>(layers).fill(sumCountOf(tiling.width, tiling.tiles[0].window));
  const volume = 4 * fourierShape(inputs.template, scanImage.pixelAngstrom).length;
  const pixels = 4 * layers * tiling.width * tiling.height;
  const inHeap = volume + layerBytes(geometry, sumCounts);
  const ofWorker = workerBytes(geometry, sumCounts);
  const heaps = runtimeOf(options).sharesMemory
    ? Math.ceil(threads / Math.max(1, Math.floor((HEAP_BYTES - inHeap) / ofWorker)))
    : threads;
  // The volume, the layers and the sums are on this thread, and once more on their way to or from each heap.
  const carried = volume + pixels + 8 * sum(sumCounts);
  // A thread that is given no block never touches its memory. One that was keeps it through the later passes.
  const busy = Math.min(threads, passes.at(-1)!.endUnit);
  const scanning = (1 + heaps) * carried + heaps * inHeap + busy * ofWorker + threads * THREAD_BYTES;
  return Math.round(heldBytes(plan) + Math.max(scanning, volume + refiningBytes(plan, threads, options)));
}

export function cascadeMemoryBytes(layout: CascadeLayout, threads: number, options: RunOptions): number {
  const { inputs, plan, orientations, tiling, box, cellAngstrom } = layout;
  const { image, template } = inputs;
  const { volume } = volumeHeapOf(template, image.pixelAngstrom);

  const coarseFloats = volumeFloats(Math.floor(volume.widthAngstrom / plan.pixelAngstrom / 2) + 2);
  const layers = screenPasses(layout)[0].tilePlanes.length * orientations.symmetries.length;
  const carried = 4 * (coarseFloats + layers * tiling.edge ** 2);
  const ofScreener = screenWorkerBytes({ width: tiling.edge, height: tiling.edge, box }, coarseFloats, layers);
  const screening = carried + threads * (THREAD_BYTES + carried + ofScreener);

  const bands = bandShapes(template, image.pixelAngstrom, { stages: plan.stages, cellAngstrom });
  const areaAngstrom2 = image.values.length * image.pixelAngstrom ** 2;
  const bandImages = 8 * sum(bands, ({ pixelAngstrom }) => areaAngstrom2 / pixelAngstrom ** 2);
  const ofNarrower = THREAD_BYTES + Narrower.bytes(volume, bands) + copiesOf(bandImages / 2, options);
  const narrowing = 2 * bandImages + threads * ofNarrower + copiesOf(fineVolumeBytes(layout), options);

  const peak = Math.max(screening, narrowing, refiningBytes(layout, threads, options));
  return Math.round(heldBytes(layout) + CANDIDATE_BYTES * plan.noiseCandidates + peak);
}
