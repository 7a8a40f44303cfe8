import { BLOCK_ROTATIONS, type CorrelatorSetup, type Layer } from '../../correlator';
import { USAGE, type Dispatch, type Gpu } from '../gpu';
import type { BatchSize } from './batch-size';
import { HitList } from './hit-list';
import { ELEMENT_BYTES, type SearchKernels } from './kernels';
import { uploadLayers, type LayerGroup } from './layer-group';
import type { Slab } from './volume';

/** The struct Batch of common.wgsl, rounded up to what a uniform needs. */
const BATCH_WORDS = 8;

/** What stays the same whichever layers are loaded. */
export interface SearchDevice {
  gpu: Gpu;
  setup: CorrelatorSetup;
  kernels: SearchKernels;
  slabs: Slab[];
}

/** The buffers and dispatches for one set of layers. Its methods only queue work; call them inside `gpu.checked`. */
export class Pipeline {
  readonly groups: (LayerGroup & { firstLayer: number; hits: HitList })[] = [];
  private readonly buffers: Record<
    'batch' | 'rotations' | 'slices' | 'powers' | 'boxes' | 'templates' | 'halfDone',
    GPUBuffer
  >;

  constructor(
    private readonly device: SearchDevice,
    private readonly size: BatchSize,
    layers: readonly Layer[],
  ) {
    const { gpu, setup } = device;
    const { width, height, box } = setup;
    const perQuad = (elements: number): GPUBuffer => gpu.allocate(size.quads * elements * ELEMENT_BYTES);
    this.buffers = {
      batch: gpu.allocate(4 * BATCH_WORDS, USAGE.uniform),
      rotations: gpu.allocate(4 * 9 * BLOCK_ROTATIONS),
      slices: perQuad(box * box),
      powers: perQuad((box * box) / 2),
      boxes: perQuad(box * box),
      templates: perQuad(box * width),
      halfDone: perQuad(size.layers * width * height),
    };
    for (let firstLayer = 0; firstLayer < layers.length; firstLayer += size.layers) {
      const group = uploadLayers(gpu, setup, layers.slice(firstLayer, firstLayer + size.layers));
      this.groups.push({ ...group, firstLayer, hits: new HitList(gpu) });
    }
  }

  /** Queues a whole block. Afterwards each group's `norms` and `hits` are this block's. */
  submitBlock(rotations: Float32Array, { addsToSums }: { addsToSums: boolean }): void {
    const { gpu, setup } = this.device;
    const count = rotations.length / 9;
    const blockQuads = Math.ceil(count / 4);
    gpu.write(this.buffers.rotations, rotations);
    for (const { hits } of this.groups) hits.empty();
    for (let firstQuad = 0; firstQuad < blockQuads; firstQuad += this.size.quads) {
      const quads = Math.min(this.size.quads, blockQuads - firstQuad);
      const batch = new Uint32Array(BATCH_WORDS);
      batch.set([firstQuad, quads, count, Number(addsToSums)]);
      new Float32Array(batch.buffer)[4] = setup.threshold;
      gpu.write(this.buffers.batch, batch);
      const flushes = addsToSums && firstQuad + quads === blockQuads;
      for (const [index, group] of this.groups.entries()) {
        const templates = index === 0 ? this.makeTemplates(quads) : [];
        gpu.submit([...templates, ...this.correlate(group, quads), ...(flushes ? [this.flush(group)] : [])]);
      }
    }
  }

  destroy(): void {
    const ofGroups = this.groups.flatMap(({ buffers, hits }) => [...Object.values(buffers), hits.buffer]);
    for (const buffer of [...Object.values(this.buffers), ...ofGroups]) buffer.destroy();
  }

  /** From rotations to templates in real space, and on to the transforms of their padded rows. */
  private makeTemplates(quads: number): Dispatch[] {
    const { kernels, slabs, setup } = this.device;
    const { box } = setup;
    const { batch, rotations, slices, powers, boxes, templates } = this.buffers;
    const squares: Dispatch['workgroups'] = [Math.ceil(box / 16), Math.ceil(box / 8), 4 * quads];
    const boxLines: Dispatch['workgroups'] = [kernels.boxLines.workgroupsFor(box), quads];
    return [
      ...slabs.map((slab) => kernels.slice.bind([batch, slab.description, rotations, slab.values, slices], squares)),
      kernels.pack.bind([batch, slices, boxes, powers], [Math.ceil((box * box) / 128), quads]),
      kernels.boxLines.bind([boxes, templates], boxLines),
      kernels.boxLines.bind([templates, boxes], boxLines),
      kernels.paddedRows.bind([boxes, templates], [kernels.paddedRows.workgroupsFor(box), quads]),
    ];
  }

  private correlate({ buffers, positions, hits }: Pipeline['groups'][number], quads: number): Dispatch[] {
    const { kernels, setup } = this.device;
    const { batch, powers, templates, halfDone } = this.buffers;
    const { windows, spectra, weights, norms, blockSums } = buffers;
    const columns = kernels.columns.workgroupsFor(setup.width);
    const rows = kernels.rows.workgroupsFor(setup.height);
    return [
      kernels.norms.bind([batch, powers, weights, norms], [quads, positions.length]),
      kernels.columns.bind([batch, windows, templates, spectra, halfDone], [columns, quads, positions.length]),
      kernels.rows.bind([batch, windows, halfDone, norms, blockSums, hits.buffer], [rows, positions.length]),
    ];
  }

  private flush({ buffers: { blockSums, totals } }: LayerGroup): Dispatch {
    const { gpu, kernels } = this.device;
    return kernels.flush.bind([blockSums, totals], gpu.gridOf(Math.ceil(totals.size / ELEMENT_BYTES / 256)));
  }
}
