/** The buffers for one set of layers, and the dispatches that take a block of rotations through them. */
import { range, sum } from 'd3-array';
import { BLOCK_ROTATIONS, type CorrelatorSetup, type Layer } from '../../correlator';
import { USAGE, type Dispatch, type Gpu, type Resource } from '../gpu';
import { batchSizeFor, powerOfTwoBelow, type BatchSize } from './batch-size';
import { BLOCK_QUADS, ELEMENT_BYTES, type SearchKernels } from './kernels';
import { uploadLayers, type LayerGroup } from './layer-group';
import { WORK_BYTES } from './pace';
import type { Slab } from './volume';

/** The struct Block of common.wgsl: three words, then the matrices. */
export const BLOCK_HEADER_WORDS = 3;
export const BLOCK_BYTES = 4 * (BLOCK_HEADER_WORDS + 9 * BLOCK_ROTATIONS);
/** A hit in the struct Hits of rows.wgsl, and also the count that leads it. */
export const HIT_BYTES = 16;
const MAX_HIT_LIST_BYTES = 2 ** 26;
const MAX_TEMPLATE_BYTES = 2 ** 27;
/** Every device can bind a uniform at multiples of this. */
const UNIFORM_SPACING_BYTES = 256;
const BATCH_BYTES = 32;
const BATCHES_PER_BUFFER = 64;

/** What stays the same whichever layers are loaded. */
export interface SearchDevice {
  gpu: Gpu;
  setup: CorrelatorSetup;
  kernels: SearchKernels;
  slabs: Slab[];
}

/** Dispatches that are never parted between submissions, and about how much work they are. */
export interface Step {
  dispatches: Dispatch[];
  pairs: number;
}

/** The struct Batch of common.wgsl. */
interface Batch {
  firstQuad: number;
  quads: number;
  firstTemplate?: number;
  firstLayer?: number;
  groupStart?: number;
}

/** Its methods only queue work; call them inside `gpu.checked`. */
export class Pipeline {
  readonly groups: LayerGroup[];
  readonly layerCount: number;
  /** Of all layers together. */
  readonly positions: number;
  /** A block is copied to `block`. After its steps, `norms` and `hits` hold its results. */
  readonly ends: Record<'block' | 'norms' | 'hits', GPUBuffer>;
  /** Adds a block's sums to the totals. */
  readonly flushes: Dispatch[];
  private readonly work: Record<'slices' | 'powers' | 'boxes' | 'templates' | 'halfDone', GPUBuffer>;
  private readonly wholeSpectra?: GPUBuffer;
  /** Templates are made for this many quads at a time. */
  private readonly templateQuads: number;
  private readonly pairsThatFit: number;
  private readonly schedules = new Map<string, Step[]>();
  private readonly uniforms: GPUBuffer[] = [];
  private batchCount = 0;

  constructor(
    private readonly device: SearchDevice,
    layers: readonly Layer[],
  ) {
    const { gpu, setup, kernels } = device;
    const { width, height, box } = setup;
    const fitting = (bytes: number, elements: number): number =>
      Math.max(1, Math.floor(Math.min(gpu.maxBindingBytes, bytes) / (ELEMENT_BYTES * elements)));
    const templateElements = width * (kernels.templateColumns ? height : box);
    this.templateQuads = powerOfTwoBelow(Math.min(BLOCK_QUADS, fitting(MAX_TEMPLATE_BYTES, templateElements)));
    this.pairsThatFit = Math.min(this.templateQuads * layers.length, fitting(WORK_BYTES[0], width * height));
    const perQuad = (elements: number): GPUBuffer => gpu.allocate(this.templateQuads * elements * ELEMENT_BYTES);
    this.work = {
      slices: perQuad(box * box),
      powers: perQuad((box * box) / 2),
      boxes: perQuad(box * box),
      templates: perQuad(box * width),
      halfDone: gpu.allocate(this.pairsThatFit * width * height * ELEMENT_BYTES),
    };
    if (kernels.templateColumns) this.wholeSpectra = perQuad(width * height);

    this.groups = uploadLayers(gpu, setup, layers);
    this.layerCount = layers.length;
    this.positions = sum(this.groups.flatMap(({ positions }) => positions));
    const hitEntries = Math.min(1 + BLOCK_ROTATIONS * this.positions, fitting(MAX_HIT_LIST_BYTES, 1));
    this.ends = {
      block: gpu.allocate(BLOCK_BYTES),
      norms: gpu.allocate(4 * BLOCK_ROTATIONS * layers.length),
      hits: gpu.allocate(HIT_BYTES * hitEntries),
    };
    this.flushes = this.groups.flatMap(({ sums }) => {
      if (!sums || !kernels.flush) return [];
      const workgroups = gpu.gridOf(Math.ceil(sums.totals.size / ELEMENT_BYTES / 256));
      return kernels.flush.bind([sums.blockSums, sums.totals], workgroups);
    });
  }

  /** The most hits that the list holds. */
  get hitCapacity(): number {
    return this.ends.hits.size / HIT_BYTES - 1;
  }

  /** The steps for a block of `quads`, in batches of at most `pairs`. They are made once, and serve every such block. */
  stepsFor(quads: number, pairs: number): Step[] {
    const groupSize = this.groups[0].positions.length;
    const size = batchSizeFor(Math.max(1, Math.min(pairs, this.pairsThatFit)), groupSize, this.templateQuads);
    const key = [quads, size.quads, size.layers].join();
    if (!this.schedules.has(key)) this.schedules.set(key, [...this.schedule(quads, size)]);
    return this.schedules.get(key)!;
  }

  destroy(): void {
    const ofGroups = this.groups.flatMap(({ buffers, sums }) => Object.values({ ...buffers, ...sums }));
    const own = [...Object.values(this.work), ...Object.values(this.ends), ...this.uniforms, this.wholeSpectra];
    for (const buffer of [...own, ...ofGroups]) buffer?.destroy();
  }

  private *schedule(blockQuads: number, size: BatchSize): Generator<Step> {
    for (const firstMade of range(0, blockQuads, this.templateQuads)) {
      const made = Math.min(this.templateQuads, blockQuads - firstMade);
      yield { dispatches: this.makeTemplates({ firstQuad: firstMade, quads: made }), pairs: 0 };
      for (const firstTemplate of range(0, made, size.quads)) {
        const quads = Math.min(size.quads, made - firstTemplate);
        for (const group of this.groups) {
          for (const firstLayer of range(0, group.positions.length, size.layers)) {
            const layers = Math.min(size.layers, group.positions.length - firstLayer);
            const batch = { firstQuad: firstMade + firstTemplate, quads, firstTemplate, firstLayer };
            yield { dispatches: this.correlate(batch, group, layers), pairs: quads * layers };
          }
        }
      }
    }
  }

  /** From rotations to templates in real space, on to the transforms of their padded rows, and to their norms. */
  private makeTemplates(batch: Batch): Dispatch[] {
    const { kernels, slabs, setup } = this.device;
    const { box, width } = setup;
    const { quads } = batch;
    const { slices, powers, boxes, templates } = this.work;
    const { block, norms } = this.ends;
    const uniform = this.uniformOf(batch);
    const squares: Dispatch['workgroups'] = [Math.ceil(box / 16), Math.ceil(box / 8), 4 * quads];
    const boxLines: Dispatch['workgroups'] = [kernels.boxLines.workgroupsFor(box), quads];
    const { templateColumns } = kernels;
    return [
      ...slabs.map((slab) => kernels.slice.bind([uniform, slab.description, block, slab.values, slices], squares)),
      kernels.pack.bind([uniform, block, slices, boxes, powers], [Math.ceil((box * box) / 128), quads]),
      kernels.boxLines.bind([boxes, templates], boxLines),
      kernels.boxLines.bind([templates, boxes], boxLines),
      kernels.paddedRows.bind([boxes, templates], [kernels.paddedRows.workgroupsFor(box), quads]),
      ...(templateColumns
        ? [templateColumns.bind([templates, this.wholeSpectra!], [templateColumns.workgroupsFor(width), quads])]
        : []),
      ...this.groups.map(({ start, positions, buffers }) => {
        const ofGroup = this.uniformOf({ ...batch, groupStart: start });
        return kernels.norms.bind([ofGroup, powers, buffers.weights, norms], [quads, positions.length]);
      }),
    ];
  }

  private correlate(batch: Batch, { start, buffers, sums }: LayerGroup, layers: number): Dispatch[] {
    const { kernels, setup } = this.device;
    const { windows, spectra } = buffers;
    const { halfDone } = this.work;
    const { block, norms, hits } = this.ends;
    const uniform = this.uniformOf({ ...batch, groupStart: start });
    const templates = this.wholeSpectra ?? this.work.templates;
    const columns = kernels.columns.workgroupsFor(setup.width);
    const rows = kernels.rows.workgroupsFor(setup.height);
    const forRows = [uniform, block, windows, halfDone, norms, hits];
    return [
      kernels.columns.bind([uniform, windows, templates, spectra, halfDone], [columns, batch.quads, layers]),
      sums
        ? kernels.rows.bind([...forRows, sums.blockSums], [rows, layers])
        : kernels.rows.bind(forRows, [rows, batch.quads, layers]),
    ];
  }

  /** Batches share buffers, since a submission costs the host more for each buffer that it uses. */
  private uniformOf({ firstQuad, quads, firstTemplate = 0, firstLayer = 0, groupStart = 0 }: Batch): Resource {
    const { gpu } = this.device;
    const offset = UNIFORM_SPACING_BYTES * (this.batchCount++ % BATCHES_PER_BUFFER);
    if (offset === 0) this.uniforms.push(gpu.allocate(UNIFORM_SPACING_BYTES * BATCHES_PER_BUFFER, USAGE.uniform));
    const buffer = this.uniforms.at(-1)!;
    gpu.write(buffer, Uint32Array.of(firstQuad, quads, firstTemplate, firstLayer, groupStart, this.layerCount), offset);
    return { buffer, offset, size: BATCH_BYTES };
  }
}
