/** Scores one template against a square patch of image, in Fourier space. */
import scoringModule, { type Kernels } from '../../../build/wasm/scoring';
import { modulo } from '../../math/grid';
import type { Rotation } from '../../math/rotation';
import { RealFft } from './fft';
import { halfDisc, weighLanes, type HalfDisc } from './half-disc';
import type { Heap } from './heap';

/** A Fourier volume that lies in a heap. */
export interface HeldVolume {
  address: number;
  reach: number;
  /** The width of the cube that was transformed. */
  widthAngstrom: number;
}

/** The filter amplitude·sin(phase + phasePerDefocus·defocus), at frequencies in cycles per patch. */
export interface Transfer {
  amplitude(kx: number, ky: number): number;
  phase(kx: number, ky: number): number;
  phasePerDefocus(kx: number, ky: number): number;
}

/** For each ring of frequencies, the image's product with the template, and the template's power. */
export interface RingSums {
  products: number[];
  powers: number[];
}

/** A square of `edge` pixels and its half spectrum. */
export class Patch {
  readonly pixels: Float32Array;
  /** With room for an element that runs past the last bin. */
  readonly spectrum: Float32Array;
  private readonly fft: RealFft;

  constructor(
    heap: Heap,
    readonly edge: number,
    readonly pixelAngstrom: number,
  ) {
    this.fft = new RealFft(heap, [edge, edge, 1]);
    this.pixels = heap.array(Float32Array, edge * edge);
    this.spectrum = heap.array(Float32Array, this.fft.spectrumLength + 8).subarray(0, this.fft.spectrumLength);
  }

  /** The pixels and spectrum, and a band of every frequency, need less than this much heap. */
  static bytes(edge: number, bands: number): number {
    return (edge + 16) ** 2 * (9 + 26 * bands) + 1024 * edge + 65536;
  }

  forward(): void {
    this.fft.forward(this.pixels, this.spectrum);
  }

  inverse(): void {
    this.fft.inverse(this.spectrum, this.pixels);
  }

  /** Takes the coarse frequencies of a patch of the same width and more pixels. White noise keeps its variance. */
  takeSpectrumOf(finer: Patch): void {
    const half = this.edge / 2;
    const scale = this.edge / finer.edge;
    for (let ky = 1 - half; ky <= half; ky++) {
      const from = finer.byteOffsetOf(0, ky) / 4;
      const to = this.byteOffsetOf(0, ky) / 4;
      for (let at = 0; at < 2 * (half + 1); at++) this.spectrum[to + at] = scale * finer.spectrum[from + at];
    }
  }

  byteOffsetOf(kx: number, ky: number): number {
    return 8 * (modulo(ky, this.edge) * this.fft.rowBins + kx);
  }
}

/**
 * A patch's frequencies up to a radius, with one template. The template is turned, placed and filtered in separate
 * steps, so that a trial pose repeats only what changed. Everything wraps round the patch.
 */
export class Band {
  private readonly kernels: Kernels;
  private readonly disc: HalfDisc;
  private readonly count: number;
  private readonly axes: Float32Array;
  private readonly sums: Float64Array;
  private readonly transfer: Float32Array;
  private readonly image: Float32Array;
  private readonly at: Record<'points' | 'offsets' | 'counts' | 'weights' | 'slice' | 'filter' | 'powers', number>;

  /** `shareOf` is how much of each frequency counts toward a template's norm. */
  constructor(
    private readonly heap: Heap,
    private readonly volume: HeldVolume,
    private readonly patch: Patch,
    radius: number,
    shareOf: (kx: number, ky: number) => number = () => 1,
  ) {
    const held = ((volume.reach - 1.01) * patch.edge * patch.pixelAngstrom) / volume.widthAngstrom;
    const disc = (this.disc = halfDisc(Math.min(radius, held, patch.edge / 2)));
    const floats = (content: number | ArrayLike<number>): number => heap.array(Float32Array, content).byteOffset;
    this.kernels = heap.kernels(scoringModule);
    this.count = disc.count;
    this.axes = heap.array(Float32Array, 6);
    this.sums = heap.array(Float64Array, 2);
    this.transfer = heap.array(Float32Array, 12 * disc.count);
    this.image = heap.array(Float32Array, 8 * disc.count);
    this.at = {
      points: floats(disc.points),
      offsets: heap.array(
        Uint32Array,
        disc.corners.map(([kx, ky]) => patch.byteOffsetOf(kx, ky)),
      ).byteOffset,
      counts: floats(disc.multiplicity),
      weights: floats(weighLanes(disc, shareOf)),
      slice: floats(8 * disc.count),
      filter: floats(8 * disc.count),
      powers: floats(4 * disc.count),
    };
  }

  setTransfer({ amplitude, phase, phasePerDefocus }: Transfer): void {
    const { points } = this.disc;
    for (let lane = 0; lane < 4 * this.count; lane++) {
      const point = 8 * (lane >> 2) + (lane & 3);
      const at = 12 * (lane >> 2) + (lane & 3);
      const kx = points[point];
      const ky = points[point + 4];
      this.transfer[at] = (phase(kx, ky) / (2 * Math.PI)) % 1;
      this.transfer[at + 4] = phasePerDefocus(kx, ky) / (2 * Math.PI);
      this.transfer[at + 8] = amplitude(kx, ky);
    }
  }

  /** Takes the patch's spectrum as the image. */
  loadImage(): void {
    this.kernels.gather(this.patch.spectrum.byteOffset, this.at.offsets, this.count, this.image.byteOffset);
  }

  clearImage(): void {
    this.image.fill(0);
  }

  turn(rotation: Rotation): void {
    const { volume, patch } = this;
    for (let entry = 0; entry < 6; entry++)
      this.axes[entry] = (rotation[entry] * volume.widthAngstrom) / (patch.edge * patch.pixelAngstrom);
    this.kernels.slice(volume.address, volume.reach, this.axes.byteOffset, this.at.points, this.count, this.at.slice);
  }

  /** Puts the template's origin at pixel x, y of the patch, with `defocus` more than the transfer's own. */
  place(x: number, y: number, defocus: number): void {
    const { at, patch } = this;
    this.kernels.place(
      at.points,
      this.transfer.byteOffset,
      at.weights,
      this.count,
      x / patch.edge,
      y / patch.edge,
      defocus,
      at.filter,
      at.powers,
    );
  }

  /** The image's product with the template scaled to unit norm. */
  score(): number {
    const norm = this.norm();
    return norm > 0 ? this.sums[0] / norm : 0;
  }

  /**
   * The two sums behind the score, in rings of `ringWidth` cycles per patch. The score is the sum of the products over
   * the root of the sum of the powers.
   */
  ringSums(ringWidth: number, rings: number): RingSums {
    const { points, multiplicity } = this.disc;
    const { image, patch } = this;
    const slice = this.heap.view(Float32Array, this.at.slice, 8 * this.count);
    const filter = this.heap.view(Float32Array, this.at.filter, 8 * this.count);
    const weights = this.heap.view(Float32Array, this.at.powers, 4 * this.count);
    const products = new Float64Array(rings);
    const powers = new Float64Array(rings);
    for (let lane = 0; lane < multiplicity.length; lane++) {
      const at = 8 * (lane >> 2) + (lane & 3);
      const ring = Math.min(rings - 1, Math.floor(Math.sqrt(points[at] ** 2 + points[at + 4] ** 2) / ringWidth));
      const re = slice[at] * filter[at] - slice[at + 4] * filter[at + 4];
      const im = slice[at] * filter[at + 4] + slice[at + 4] * filter[at];
      products[ring] += (multiplicity[lane] * (re * image[at] + im * image[at + 4])) / patch.edge ** 2;
      powers[ring] += (weights[lane] * (slice[at] ** 2 + slice[at + 4] ** 2)) / patch.edge ** 2;
    }
    return { products: Array.from(products), powers: Array.from(powers) };
  }

  /** Adds the template to the image, with the norm `score`. */
  addTemplate(score: number): void {
    const norm = this.norm();
    if (norm > 0)
      this.kernels.addTemplate(
        this.at.slice,
        this.at.filter,
        (score * this.patch.edge ** 2) / norm,
        this.count,
        this.image.byteOffset,
      );
  }

  /** Leaves in the patch's pixels the score at each shift of the template, with no shift at the first. */
  correlate(): Float32Array {
    const norm = this.norm();
    return this.toPixels(this.image.byteOffset, norm > 0 ? 1 / norm : 0);
  }

  /** Leaves in the patch's pixels the template, in the volume's unit times Å. */
  draw(): Float32Array {
    return this.toPixels(0, 1 / (this.patch.edge * this.patch.pixelAngstrom) ** 2);
  }

  private norm(): number {
    const { at } = this;
    this.kernels.match(
      at.slice,
      at.filter,
      this.image.byteOffset,
      at.counts,
      at.powers,
      this.count,
      this.sums.byteOffset,
    );
    return this.patch.edge * Math.sqrt(this.sums[1]);
  }

  private toPixels(image: number, scale: number): Float32Array {
    const { at, patch } = this;
    patch.spectrum.fill(0);
    this.kernels.scatter(
      at.slice,
      at.filter,
      image,
      at.counts,
      scale,
      at.offsets,
      this.count,
      patch.spectrum.byteOffset,
    );
    patch.inverse();
    return patch.pixels;
  }
}
