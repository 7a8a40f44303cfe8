/**
 * Coarse copies of the whitened image, for the screen and for narrowing. Each holds one band of frequencies, and is
 * filtered with the CTF and the template's gains. That gathers a particle's signal back into its own outline, so a
 * patch round it can be small at any defocus.
 */
import { fastLength, RealFft } from '../../compute/wasm/fft';
import { withScratch } from '../../compute/wasm/heap';
import { modulo, type Grid } from '../../math/grid';
import type { Ctf } from './optics';
import { gainAt, type WhitenedImage } from './whitening';

/** A coarse pixel is this many of the image's over a whole number, so it is square whatever the image's shape. */
const BLOCK_PIXELS = 96;

/** The coarsest pixel that a copy can have, up to `wantedAngstrom`. */
export function coarsePixelAngstrom(imagePixelAngstrom: number, wantedAngstrom: number): number {
  const blockAngstrom = BLOCK_PIXELS * imagePixelAngstrom;
  return blockAngstrom / Math.min(BLOCK_PIXELS, Math.ceil(blockAngstrom / wantedAngstrom - 1e-9));
}

/** Copies a square whose first pixel is `x`, `y` of a copy, whose opposite edges meet. */
export function cutWrapped(
  { size: [width, height], values }: Grid,
  x: number,
  y: number,
  edge: number,
  target: Float32Array,
): void {
  const firstColumn = modulo(x, width);
  for (let row = 0, to = 0; row < edge; row++) {
    const start = modulo(y + row, height) * width;
    for (let column = 0, from = firstColumn; column < edge; column++) {
      target[to++] = values[start + from++];
      if (from === width) from = 0;
    }
  }
}

export class BandImages {
  private readonly blocks: [across: number, down: number];
  private readonly imagePixelAngstrom: number;
  /** The bins of the finest band: rows from −`reach[1]` to `reach[1]`, each from 0 to `reach[0]`. */
  private readonly reach: [x: number, y: number];
  /** For each bin, the image times the filter's sine, then times its cosine. */
  private readonly bins: Float32Array;

  /** At least `marginAngstrom` of zeros keep the image's opposite edges apart. */
  constructor(
    { image, whitening }: WhitenedImage,
    private readonly ctf: Ctf,
    finestBandAngstrom: number,
    marginAngstrom: number,
  ) {
    const { size, pixelAngstrom, values } = image;
    const blocksOf = (pixels: number): number => {
      const least = Math.ceil((pixels + marginAngstrom / pixelAngstrom) / BLOCK_PIXELS);
      return least <= 10 ? least : fastLength(4 * least) / 4;
    };
    this.imagePixelAngstrom = pixelAngstrom;
    this.blocks = [blocksOf(size[0]), blocksOf(size[1])];
    const [width, height] = this.blocks.map((count) => count * BLOCK_PIXELS);
    const reachOf = (pixels: number): number =>
      Math.min(pixels / 2 - 1, Math.floor((pixels * pixelAngstrom) / finestBandAngstrom));
    this.reach = [reachOf(width), reachOf(height)];
    this.bins = new Float32Array(4 * (this.reach[0] + 1) * (2 * this.reach[1] + 1));
    withScratch((heap) => {
      const fft = new RealFft(heap, [width, height, 1]);
      const padded = heap.array(Float32Array, width * height);
      const spectrum = heap.array(Float32Array, fft.spectrumLength);
      for (let y = 0; y < size[1]; y++) padded.set(values.subarray(y * size[0], (y + 1) * size[0]), y * width);
      fft.forward(padded, spectrum);
      this.forEachRow(finestBandAngstrom, (row, ky, count, at) => {
        for (
          let column = 0, from = 2 * fft.rowBins * modulo(row, height);
          column < count;
          column++, from += 2, at += 4
        ) {
          const kx = column / (width * pixelAngstrom);
          const gain = (-ctf.amplitude(kx, ky) * gainAt(whitening, kx, ky)) / (width * height);
          const phase = ctf.phase(kx, ky);
          const sine = gain * Math.sin(phase);
          const cosine = gain * Math.cos(phase);
          this.bins[at] = sine * spectrum[from];
          this.bins[at + 1] = sine * spectrum[from + 1];
          this.bins[at + 2] = cosine * spectrum[from];
          this.bins[at + 3] = cosine * spectrum[from + 1];
        }
      });
    });
  }

  /**
   * One band at `pixelAngstrom`, which `coarsePixelAngstrom` gave, with the zeros after the image. The CTF has
   * `defocusAngstrom` and `phaseRad` more than the image's. `allocate` gives the memory for the outcome.
   */
  imageOf(
    { bandAngstrom, pixelAngstrom }: { bandAngstrom: number; pixelAngstrom: number },
    { defocusAngstrom = 0, phaseRad = 0 },
    allocate = (length: number): Float32Array => new Float32Array(length),
  ): Grid {
    const pixelsPerBlock = Math.round((BLOCK_PIXELS * this.imagePixelAngstrom) / pixelAngstrom);
    const [width, height] = this.blocks.map((count) => count * pixelsPerBlock);
    // So the noise is as if it had unit variance before the filter.
    const scale = pixelAngstrom / this.imagePixelAngstrom;
    return withScratch((heap) => {
      const fft = new RealFft(heap, [width, height, 1]);
      const spectrum = heap.array(Float32Array, fft.spectrumLength);
      const pixels = heap.array(Float32Array, width * height);
      const phasePerK2 = this.ctf.phasePerDefocus * defocusAngstrom;
      let ofSine = scale * Math.cos(phaseRad);
      let ofCosine = scale * Math.sin(phaseRad);
      this.forEachRow(Math.max(bandAngstrom, 2.0001 * pixelAngstrom), (row, ky, count, at) => {
        for (let column = 0, to = 2 * fft.rowBins * modulo(row, height); column < count; column++, to += 2, at += 4) {
          if (phasePerK2 !== 0) {
            const phase = phaseRad + phasePerK2 * ((column / (width * pixelAngstrom)) ** 2 + ky * ky);
            ofSine = scale * Math.cos(phase);
            ofCosine = scale * Math.sin(phase);
          }
          spectrum[to] = ofSine * this.bins[at] + ofCosine * this.bins[at + 2];
          spectrum[to + 1] = ofSine * this.bins[at + 1] + ofCosine * this.bins[at + 3];
        }
      });
      fft.inverse(spectrum, pixels);
      const values = allocate(pixels.length);
      values.set(pixels);
      return { size: [width, height, 1], pixelAngstrom, values };
    });
  }

  /** Visits each row of a band, with its frequency, its number of bins and the index of its first in `bins`. */
  private forEachRow(bandAngstrom: number, visit: (row: number, ky: number, count: number, at: number) => void): void {
    const [widthAngstrom, heightAngstrom] = this.blocks.map((count) => count * BLOCK_PIXELS * this.imagePixelAngstrom);
    const [columns, rows] = this.reach;
    for (let row = -rows; row <= rows; row++) {
      const ky = row / heightAngstrom;
      const count = Math.ceil(widthAngstrom * Math.sqrt(Math.max(0, bandAngstrom ** -2 - ky * ky)));
      if (count > 0) visit(row, ky, Math.min(count, columns + 1), 4 * (columns + 1) * (row + rows));
    }
  }
}
