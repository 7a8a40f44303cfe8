/**
 * What the threads of one heap share: the volume, the layers' spectra and the totals.
 *
 * A spectrum is a row of column strips, with its kx and ky in the orders that the correlation's transforms take.
 */
import { sum } from 'd3-array';
import { modulo } from '../../../math/grid';
import { SUM_QUANTUM, type CorrelatorSetup, type Layer, type Window } from '../../correlator';
import { RealFft } from '../fft';
import type { Heap } from '../heap';
import { planStrips, type StripPlan } from '../strip-plan';
import { halfDisc, weighLanes } from '../half-disc';
import { planRows, type RowPlan } from './row-plan';

/** The set-up, with an address in the place of the volume's values. */
export interface Geometry extends Omit<CorrelatorSetup, 'volume'> {
  volume: { edge: number; reach: number; address: number };
}

export interface SharedLayer {
  window: Window;
  /** The window's rows, in the order in which a transform along y leaves them. Each four make a row strip. */
  rows: number[];
  /** Floats in its sums: for each row strip and x, four sums and four sums of squares. */
  sumCount: number;
  /** The rest are addresses. */
  spectrum: number;
  normWeights: number;
  totals: number;
  lock: number;
}

export function sumCountOf(width: number, window: Pick<Window, 'height'>): number {
  return 8 * width * Math.ceil(window.height / 4);
}

/** The heap that the layers take, with the room in which their spectra are made. The volume comes on top. */
export function layerBytes(
  { width, height, box }: Pick<Geometry, 'width' | 'height' | 'box'>,
  sumCounts: number[],
): number {
  const spectrumBytes = 8 * (width + 2) * height;
  return spectrumBytes + sum(sumCounts, (count) => spectrumBytes + 4 * box * box + 8 * count);
}

export class SharedLayers {
  readonly geometry: Geometry;
  layers: SharedLayer[] = [];
  private readonly alongX: RowPlan;
  private readonly alongY: StripPlan;
  private readonly fft: RealFft;
  private readonly unload: () => void;

  constructor(
    { volume, ...sizes }: CorrelatorSetup,
    readonly heap: Heap,
  ) {
    const address = this.heap.array(Float32Array, volume.values).byteOffset;
    this.geometry = { ...sizes, volume: { edge: volume.edge, reach: volume.reach, address } };
    this.alongX = planRows(this.heap, sizes.width);
    this.alongY = planStrips(this.heap, sizes.height);
    this.fft = new RealFft(this.heap, [sizes.width, sizes.height, 1]);
    this.unload = this.heap.mark();
  }

  /** Frees the earlier layers, and all that was reserved after them. */
  load(layers: readonly Layer[]): void {
    const { heap } = this;
    const { width, box } = this.geometry;
    const disc = halfDisc(box / 2);
    this.unload();
    this.layers = layers.map(({ pixels, normWeights, window }) => {
      const sumCount = sumCountOf(width, window);
      const weights = weighLanes(disc, (kx, ky) => normWeights[modulo(ky, box) * box + kx]);
      return {
        window,
        rows: this.alongY.outputAt.filter((y) => y >= window.y && y < window.y + window.height),
        sumCount,
        spectrum: this.conjugateSpectrum(pixels).byteOffset,
        normWeights: heap.array(Float32Array, weights).byteOffset,
        totals: heap.reserve(8 * sumCount),
        lock: heap.reserve(4),
      };
    });
  }

  /** In the order of `Correlator.takeSums`. */
  takeSums(): Float64Array[] {
    const { width } = this.geometry;
    const radix = this.alongX.radices.at(-1)!;
    // The last stage adds each butterfly's outputs side by side.
    const columns = this.alongX.outputAt.map(
      (_, at) => this.alongX.outputAt[Math.floor(at / radix) + (at % radix) * (width / radix)],
    );
    return this.layers.map(({ window, rows, sumCount, totals: address }) => {
      const totals = this.heap.view(Float64Array, address, sumCount);
      const area = window.width * window.height;
      const sums = new Float64Array(2 * area);
      rows.forEach((y, row) => {
        const from = 8 * width * (row >> 2) + (row & 3);
        const to = (y - window.y) * window.width;
        for (let at = 0; at < width; at++) {
          const x = columns[at] - window.x;
          if (x < 0 || x >= window.width) continue;
          sums[to + x] = totals[from + 8 * at] * SUM_QUANTUM;
          sums[area + to + x] = totals[from + 8 * at + 4] * SUM_QUANTUM;
        }
      });
      totals.fill(0);
      return sums;
    });
  }

  /** A forward transform of this times a template's spectrum is their correlation. */
  private conjugateSpectrum(pixels: Float32Array): Float32Array {
    const { width, height } = this.geometry;
    const strips = this.heap.array(Float32Array, 2 * width * height);
    this.heap.scoped((heap) => {
      const half = heap.array(Float32Array, this.fft.spectrumLength);
      this.fft.forward(heap.array(Float32Array, pixels), half);
      const scale = 1 / (width * height);
      const frequencies = this.alongY.inputAt;
      this.alongX.columns.forEach((kx, column) => {
        const mirrored = 2 * kx > width;
        const first = 8 * height * (column >> 2) + (column & 3);
        for (let at = 0; at < height; at++) {
          const ky = mirrored ? (height - frequencies[at]) % height : frequencies[at];
          const bin = 2 * (ky * this.fft.rowBins + (mirrored ? width - kx : kx));
          strips[first + 8 * at] = scale * half[bin];
          strips[first + 8 * at + 4] = (mirrored ? scale : -scale) * half[bin + 1];
        }
      });
    });
    return strips;
  }
}
