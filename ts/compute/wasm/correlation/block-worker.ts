/** Correlates blocks of rotations with every layer, on one CPU thread. */
import { range } from 'd3-array';
import correlationModule, { type Kernels } from '../../../../build/wasm/correlation';
import { SUM_QUANTUM, type BlockHit, type BlockResult } from '../../correlator';
import type { Heap } from '../heap';
import { ELEMENT_BYTES, planStrips, type StripPlan } from '../strip-plan';
import { planRows, type RowPlan } from './row-plan';
import type { Geometry, SharedLayer } from './shared';
import { stripStep, TemplatePair } from './template-pair';

const BATCH_BYTES = 48e6;

/** Pairs of templates that meet one layer before the next layer's turn, while its spectrum and sums are in the cache. */
function batchPairs(width: number, height: number): number {
  return Math.max(2, Math.min(16, Math.floor(BATCH_BYTES / (8 * width * height))));
}

/** An upper bound on the heap that one thread needs. */
export function workerBytes(
  { width, height, box }: Pick<Geometry, 'width' | 'height' | 'box'>,
  sumCounts: number[],
): number {
  const spectra =
    (batchPairs(width, height) + 1) * 8 * width * (height + 4) + 8 * box * (width + 4) + 24 * (box + 8) ** 2;
  return (
    spectra +
    256 * (width + height + box) +
    sumCounts.reduce((bytes, count) => bytes + 4 * count + 4 * height + 256, 65536)
  );
}

/** One thread's part of the correlator. */
export class BlockWorker {
  private readonly kernels: Kernels;
  private readonly alongX: RowPlan;
  private readonly alongY: StripPlan;
  private readonly templates: TemplatePair;
  private readonly spectra: number[];
  private readonly columnStrips: number;
  private readonly rowStrip: Float32Array;
  private readonly scales: Float32Array;
  private readonly found: Int32Array;
  /** For each layer, the addresses of its rows' offsets in a column strip, and of this block's sums. */
  private readonly own: { picks: number; sums: number }[];

  constructor(
    private readonly heap: Heap,
    private readonly geometry: Geometry,
    private readonly layers: SharedLayer[],
  ) {
    const { width, height } = geometry;
    this.kernels = heap.kernels(correlationModule);
    this.alongX = planRows(heap, width);
    this.alongY = planStrips(heap, height);
    this.templates = new TemplatePair(heap, geometry, this.alongX, this.alongY);
    this.spectra = Array.from({ length: batchPairs(width, height) }, () => heap.reserve(8 * width * height));
    this.columnStrips = heap.reserve((width / 4) * stripStep(height));
    this.rowStrip = heap.array(Float32Array, 8 * width);
    this.scales = heap.array(Float32Array, 2);
    this.found = heap.array(Int32Array, 8 * width);
    this.own = layers.map(({ rows, sumCount }) => {
      // A last, partial row strip repeats its last row.
      const picks = [...rows, ...Array<number>(3).fill(rows.at(-1)!)].map((y) => this.alongY.outputOffsets[y]);
      return { picks: heap.array(Uint32Array, picks).byteOffset, sums: heap.reserve(4 * sumCount) };
    });
  }

  correlate(rotations: Float32Array): BlockResult {
    const { layers, templates } = this;
    const count = rotations.length / 9;
    const result: BlockResult = { hits: [], norms: new Float32Array(count * layers.length) };
    for (let batch = 0; batch < count; batch += 2 * this.spectra.length) {
      const end = Math.min(count, batch + 2 * this.spectra.length);
      for (let rotation = batch; rotation < end; rotation++) {
        const part = rotation & 1;
        templates.slice(part, rotations.subarray(9 * rotation));
        layers.forEach(
          ({ normWeights }, layer) =>
            (result.norms[rotation * layers.length + layer] = templates.norm(part, normWeights)),
        );
        // An odd one out is paired with itself, so that nothing of an earlier block touches its rounding.
        if (part === 0 && rotation === count - 1) templates.slice(1, rotations.subarray(9 * rotation));
        if (part === 1 || rotation === count - 1) templates.writeSpectrum(this.spectra[(rotation - batch) >> 1]);
      }
      const firsts = range(batch, end, 2);
      for (let layer = 0; layer < layers.length; layer++) {
        // Back and forth, so that each layer starts with the templates that are still in the cache.
        for (const first of layer % 2 ? firsts.toReversed() : firsts) {
          for (const part of [0, 1]) {
            const norm = result.norms[(first + part) * layers.length + layer];
            this.scales[part] = norm > 0 ? 1 / norm : 0;
          }
          this.correlatePair(this.spectra[(first - batch) >> 1], layer, first, result.hits);
        }
      }
    }
    layers.forEach((layer, index) => this.flush(layer, this.own[index].sums));
    return { ...result, hits: result.hits.filter(({ rotation }) => rotation < count) };
  }

  private correlatePair(templates: number, layer: number, firstRotation: number, hits: BlockHit[]): void {
    const { kernels, columnStrips } = this;
    const { width, height, threshold } = this.geometry;
    const { spectrum, rows } = this.layers[layer];
    const { picks, sums } = this.own[layer];
    const step = stripStep(height);
    const rowStrip = this.rowStrip.byteOffset;
    const scales = this.scales.byteOffset;
    for (let strip = 0; strip < width / 4; strip++) {
      const offset = strip * height * ELEMENT_BYTES;
      kernels.multiplyAndTransform(
        this.alongY.address,
        templates + offset,
        spectrum + offset,
        columnStrips + strip * step,
      );
    }
    for (let row = 0; row < rows.length; row += 4) {
      if (
        kernels.transformAndSum(
          this.alongX.address,
          columnStrips,
          step,
          picks + 4 * row,
          rowStrip,
          scales,
          sums + 8 * width * row,
          threshold,
        )
      ) {
        this.collectHits(layer, row, firstRotation, hits);
      }
    }
  }

  private collectHits(layer: number, firstRow: number, firstRotation: number, hits: BlockHit[]): void {
    const { kernels, alongX, rowStrip, scales, found } = this;
    const { rows, window } = this.layers[layer];
    kernels.runStages(alongX.address, rowStrip.byteOffset, alongX.radices.length - 1, alongX.radices.length);
    const count = kernels.listAbove(
      rowStrip.byteOffset,
      alongX.length,
      scales.byteOffset,
      this.geometry.threshold,
      found.byteOffset,
    );
    for (const index of found.subarray(0, count)) {
      const row = firstRow + (index & 3);
      const part = (index >> 2) & 1;
      const x = alongX.outputAt[index >> 3] - window.x;
      if (row >= rows.length || x < 0 || x >= window.width) continue;
      const position = x + (rows[row] - window.y) * window.width;
      hits.push({
        rotation: firstRotation + part,
        layer,
        position,
        value: Math.fround(rowStrip[index] * scales[part]),
      });
    }
  }

  private flush({ lock: address, sumCount, totals }: SharedLayer, sums: number): void {
    const lock = this.heap.view(Int32Array, address, 1);
    while (Atomics.exchange(lock, 0, 1) === 1) Atomics.wait(lock, 0, 1);
    this.kernels.flushSums(sums, sumCount, 1 / SUM_QUANTUM, totals);
    Atomics.store(lock, 0, 0);
    Atomics.notify(lock, 0);
  }
}
