/**
 * One rotation's template and its correlations, made on the CPU straight from the definitions in correlator.ts.
 * It is what a GPU's answers are held against, so it shares nothing with the shaders and favours plainness over speed.
 */
import { modulo, signedFrequency } from '../../math/grid';
import type { CorrelatorSetup, FourierVolume, Layer } from '../correlator';
import { RealFft } from '../wasm/fft';
import { withScratch } from '../wasm/heap';

/** The half kx ≥ 0 of the central slice, in rows of box/2 + 1 complex bins. */
function halfSlice({ edge, reach, values }: FourierVolume, box: number, rotation: Float32Array): Float32Array {
  const rowBins = box / 2 + 1;
  const slice = new Float32Array(2 * rowBins * box);
  const rowFloats = 2 * (reach + 1);
  const planeFloats = rowFloats * (2 * reach + 1);
  const scaled = Array.from(rotation, (entry) => (entry * edge) / box);
  for (let row = 0; row < box; row++) {
    const ky = signedFrequency(row, box);
    for (let kx = 0; 4 * (kx * kx + ky * ky) < box * box; kx++) {
      // The volume holds only x ≥ 0. The other side is its conjugate.
      const side = kx * scaled[0] + ky * scaled[3] < 0 ? -1 : 1;
      const x = side * (kx * scaled[0] + ky * scaled[3]);
      const y = side * (kx * scaled[1] + ky * scaled[4]) + reach;
      const z = side * (kx * scaled[2] + ky * scaled[5]) + reach;
      const corner = Math.floor(z) * planeFloats + Math.floor(y) * rowFloats + 2 * Math.floor(x);
      const partX = x - Math.floor(x);
      const partY = y - Math.floor(y);
      const partZ = z - Math.floor(z);
      let real = 0;
      let imaginary = 0;
      for (let line = 0; line < 4; line++) {
        const weight = (line & 1 ? partY : 1 - partY) * (line & 2 ? partZ : 1 - partZ);
        const at = corner + (line & 1) * rowFloats + (line >> 1) * planeFloats;
        real += weight * (values[at] + partX * (values[at + 2] - values[at]));
        imaginary += weight * (values[at + 1] + partX * (values[at + 3] - values[at + 1]));
      }
      slice[2 * (row * rowBins + kx)] = real;
      slice[2 * (row * rowBins + kx) + 1] = side * imaginary;
    }
  }
  return slice;
}

export class PlainTemplate {
  /** √Σ t(r)². */
  readonly magnitude: number;
  private readonly slice: Float32Array;
  /** In a transform's order: r = 0 first, negative offsets last. */
  private readonly pixels: Float32Array;

  constructor(
    private readonly setup: CorrelatorSetup,
    rotation: Float32Array,
  ) {
    const { volume, box } = setup;
    this.slice = halfSlice(volume, box, rotation);
    this.pixels = withScratch((heap) => {
      const pixels = heap.array(Float32Array, box * box);
      new RealFft(heap, [box, box, 1]).inverse(heap.array(Float32Array, this.slice), pixels);
      return pixels.slice();
    });
    let energy = 0;
    for (let at = 0; at < this.pixels.length; at++) energy += this.pixels[at] ** 2;
    this.magnitude = Math.sqrt(energy);
  }

  norm({ normWeights }: Layer): number {
    const { box } = this.setup;
    let sum = 0;
    for (let row = 0; row < box; row++) {
      for (let kx = 0, at = row * (box + 2); kx < box / 2; kx++, at += 2) {
        sum += (kx === 0 ? 1 : 2) * normWeights[row * box + kx] * (this.slice[at] ** 2 + this.slice[at + 1] ** 2);
      }
    }
    return Math.sqrt(sum);
  }

  /** Σ pixels(p + r)·t(r) at one position of the layer's window, by adding it up. */
  productAt({ pixels, window }: Layer, position: number): number {
    const { width, height, box } = this.setup;
    const left = window.x + (position % window.width);
    const top = window.y + Math.floor(position / window.width);
    const columns = new Int32Array(box).map((_, x) => modulo(left + offsetOf(x, box), width));
    let sum = 0;
    for (let y = 0; y < box; y++) {
      const row = modulo(top + offsetOf(y, box), height) * width;
      for (let x = 0; x < box; x++) sum += pixels[row + columns[x]] * this.pixels[y * box + x];
    }
    return sum;
  }

  /** The same at every position of the window, through transforms. */
  products({ pixels, window }: Layer): Float32Array {
    const { width, height, box } = this.setup;
    return withScratch((heap) => {
      const fft = new RealFft(heap, [width, height, 1]);
      const real = heap.array(Float32Array, width * height);
      const ofTemplate = heap.array(Float32Array, fft.spectrumLength);
      const product = heap.array(Float32Array, fft.spectrumLength);
      for (let y = 0; y < box; y++) {
        const row = modulo(offsetOf(y, box), height) * width;
        real.set(this.pixels.subarray(y * box, (y + 0.5) * box), row);
        real.set(this.pixels.subarray((y + 0.5) * box, (y + 1) * box), row + width - box / 2);
      }
      fft.forward(real, ofTemplate);
      real.set(pixels);
      fft.forward(real, product);
      const scale = 1 / (width * height);
      for (let at = 0; at < product.length; at += 2) {
        const realPart = product[at] * ofTemplate[at] + product[at + 1] * ofTemplate[at + 1];
        product[at + 1] = scale * (product[at + 1] * ofTemplate[at] - product[at] * ofTemplate[at + 1]);
        product[at] = scale * realPart;
      }
      fft.inverse(product, real);

      const inWindow = new Float32Array(window.width * window.height);
      for (let y = 0; y < window.height; y++) {
        const start = (window.y + y) * width + window.x;
        inWindow.set(real.subarray(start, start + window.width), y * window.width);
      }
      return inWindow;
    });
  }
}

/** A template reaches from −box/2 to box/2 − 1. */
function offsetOf(index: number, box: number): number {
  return index < box / 2 ? index : index - box;
}
