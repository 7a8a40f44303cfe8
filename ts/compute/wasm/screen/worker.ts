/** One thread of the screen. It makes templates in floats, two at a time, and correlates them in integers. */
import { range } from 'd3-array';
import screenModule, { type Kernels } from '../../../../build/wasm/screen';
import { concatenate } from '../../../math/concatenate';
import { modulo } from '../../../math/grid';
import type { Layer, Window } from '../../correlator';
import { LocalMaxima, type ScreenHits } from '../../local-maxima';
import type { ScreenSetup } from '../../screener';
import { stripStep, TemplatePair } from '../correlation/template-pair';
import { halfDisc, weighLanes } from '../half-disc';
import { Heap } from '../heap';
import { stagesOf } from '../radices';
import { offsetsOf, planStrips, type StripPlan } from '../strip-plan';
import { FRACTION_UNIT, LANES, ScreenSpectra } from './spectra';

/** Pairs of templates that meet one layer before the next layer's turn, while its spectrum is in the cache. */
const BATCH_PAIRS = 4;
/** The rows' transform gives noise about this SD, so that scores up to 128 fit in 16 bits. */
const UNITS_PER_SD = 256;

interface LoadedLayer {
  window: Window;
  spectrum: number;
  /** Which of the distinct weights is its own. */
  weights: number;
  /** The window's rows, in the order in which the columns' transform leaves them, and the address of their offsets. */
  rows: number[];
  picks: number;
  /** What the columns' transform is multiplied by, in 32768ths, and how many units then make a value of 1. */
  rowScale: number;
  unitsPerValue: number;
}

/** An upper bound on the heap that one thread needs. */
export function screenWorkerBytes(
  { width, height, box }: Pick<ScreenSetup, 'width' | 'height' | 'box'>,
  volumeFloats: number,
  layers: number,
): number {
  return 4 * volumeFloats + (4 * (layers + BATCH_PAIRS) + 48) * (width + 8) * (height + 8) + 64 * (box + 8) ** 2;
}

export class ScreenWorker {
  private readonly heap = new Heap();
  private readonly kernels: Kernels;
  private readonly alongX: StripPlan;
  private readonly alongY: StripPlan;
  private readonly spectra: ScreenSpectra;
  private readonly templates: TemplatePair;
  private readonly maxima: LocalMaxima[];
  private readonly rowStrip: Int16Array;
  private readonly found: Int32Array;
  private readonly at: Record<'floatPair' | 'columnStrips' | 'slots', number>;
  private readonly pairs: number[];
  private readonly unload: () => void;
  private layers: LoadedLayer[] = [];
  private weights: number[] = [];

  constructor(private readonly setup: ScreenSetup) {
    const { heap } = this;
    const { width, height, volume } = setup;
    this.kernels = heap.kernels(screenModule);
    this.alongX = planStrips(heap, width, stagesOf(width), 'integers');
    this.alongY = planStrips(heap, height, stagesOf(height), 'integers');
    this.spectra = new ScreenSpectra(heap, setup, this.alongY);
    const { columns, bytes } = this.spectra;
    const address = heap.array(Float32Array, volume.values).byteOffset;
    this.templates = new TemplatePair(
      heap,
      { ...setup, volume: { edge: volume.edge, reach: volume.reach, address } },
      { ...planStrips(heap, width), columns },
      planStrips(heap, height),
    );
    const inputOffsets = offsetsOf(this.alongX.inputAt);
    const emptyColumns = range(width).filter((kx) => !columns.includes(kx));
    this.at = {
      floatPair: heap.reserve(2 * bytes),
      columnStrips: heap.reserve((columns.length / LANES) * stripStep(height)),
      slots: heap.array(
        Uint32Array,
        [...columns, ...emptyColumns].map((kx) => inputOffsets[kx]),
      ).byteOffset,
    };
    this.pairs = range(BATCH_PAIRS).map(() => heap.reserve(bytes));
    this.rowStrip = heap.array(Int16Array, 2 * LANES * width);
    this.found = heap.array(Int32Array, 2 * LANES * width);
    this.maxima = [new LocalMaxima(width, height), new LocalMaxima(width, height)];
    this.unload = heap.mark();
  }

  load(layers: readonly Layer[]): void {
    const { heap, spectra, alongY } = this;
    const { box } = this.setup;
    const disc = halfDisc(box / 2);
    this.unload();
    const distinct = [...new Set(layers.map(({ normWeights }) => normWeights))];
    const typicalNorms = distinct.map((normWeights) => spectra.typicalNorm(normWeights));
    this.weights = distinct.map(
      (normWeights) =>
        heap.array(
          Float32Array,
          weighLanes(disc, (kx, ky) => normWeights[modulo(ky, box) * box + kx]),
        ).byteOffset,
    );
    this.layers = layers.map(({ pixels, normWeights, window }) => {
      const weights = distinct.indexOf(normWeights);
      const { address, outputRms, unitsPerValue } = spectra.ofLayer(pixels, typicalNorms[weights]);
      const rowScale = Math.round((FRACTION_UNIT * UNITS_PER_SD) / outputRms);
      const rows = alongY.outputAt.filter((y) => y >= window.y && y < window.y + window.height);
      // A last, partial strip repeats its last row.
      const picks = [...rows, ...Array<number>(LANES - 1).fill(rows.at(-1)!)].map((y) => alongY.outputOffsets[y]);
      return {
        window,
        spectrum: address,
        weights,
        rows,
        picks: heap.array(Uint32Array, picks).byteOffset,
        rowScale,
        unitsPerValue: (unitsPerValue * rowScale) / FRACTION_UNIT,
      };
    });
  }

  screen(rotations: Float32Array): ScreenHits {
    const count = rotations.length / 9;
    for (let batch = 0; batch < count; batch += 2 * BATCH_PAIRS) {
      const firsts = range(batch, Math.min(count, batch + 2 * BATCH_PAIRS), 2);
      const norms = firsts.map((first, pair) => this.makePair(rotations, first, this.pairs[pair]));
      this.layers.forEach((layer, index) =>
        firsts.forEach((first, pair) => {
          this.correlatePair(this.pairs[pair], layer, norms[pair][0][layer.weights], norms[pair][1][layer.weights]);
          this.maxima[0].endMap(first, index);
          this.maxima[1].endMap(first + 1, index);
        }),
      );
    }
    return joined(this.maxima[0].take(), this.maxima[1].take());
  }

  /** Writes the spectrum of rotation `first` and the next, and returns each one's norm under each of the weights. */
  private makePair(rotations: Float32Array, first: number, target: number): number[][] {
    const { templates, spectra, at } = this;
    const norms = [0, 1].map((part) => {
      // An odd one out is paired with itself. The copy's infinite norm keeps it from giving hits.
      const isCopy = 9 * (first + part) === rotations.length;
      templates.slice(part, rotations.subarray(9 * (isCopy ? first : first + part)));
      return this.weights.map((weights) => (!isCopy && templates.norm(part, weights)) || Infinity);
    });
    templates.writeSpectrum(at.floatPair);
    this.kernels.quantise(
      at.floatPair,
      spectra.templateGains,
      this.setup.height,
      spectra.columns.length / LANES,
      target,
    );
    return norms;
  }

  private correlatePair(pair: number, layer: LoadedLayer, firstNorm: number, secondNorm: number): void {
    const { kernels, alongX, at, rowStrip, found } = this;
    const { threshold, height } = this.setup;
    const { window, rows, unitsPerValue } = layer;
    const strips = this.spectra.columns.length / LANES;
    const step = stripStep(height);
    const least = Math.min(32767, Math.floor(threshold * unitsPerValue * Math.min(firstNorm, secondNorm)));
    if (!(least > 0)) return;
    kernels.transformColumns(this.alongY.address, pair, layer.spectrum, strips, at.columnStrips, step);
    for (let firstRow = 0; firstRow < rows.length; firstRow += LANES) {
      const count = kernels.transformRows(
        alongX.address,
        at.columnStrips,
        step,
        strips,
        layer.picks + 4 * firstRow,
        at.slots,
        layer.rowScale,
        rowStrip.byteOffset,
        least,
        found.byteOffset,
      );
      for (let listed = 0; listed < count; listed++) {
        const index = found[listed];
        const row = firstRow + (index & 7);
        const part = (index >> 3) & 1;
        const x = alongX.outputAt[index >> 4];
        const value = rowStrip[index] / (unitsPerValue * (part ? secondNorm : firstNorm));
        const isInWindow = row < rows.length && x >= window.x && x < window.x + window.width;
        if (isInWindow && value > threshold) this.maxima[part].add(x, rows[row], value);
      }
    }
  }
}

function joined(first: ScreenHits, second: ScreenHits): ScreenHits {
  return {
    rotations: concatenate(Uint16Array, [first.rotations, second.rotations]),
    layers: concatenate(Uint16Array, [first.layers, second.layers]),
    xs: concatenate(Uint16Array, [first.xs, second.xs]),
    ys: concatenate(Uint16Array, [first.ys, second.ys]),
    values: concatenate(Float32Array, [first.values, second.values]),
  };
}
