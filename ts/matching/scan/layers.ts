/** Makes the layers of a scan on a grid: each tile of the image, filtered with the CTF of each plane. */
import type { Layer } from '../../compute/correlator';
import { fastLength, RealFft } from '../../compute/wasm/fft';
import { withScratch } from '../../compute/wasm/heap';
import { cutBlock, signedFrequency, type Vector3 } from '../../math/grid';
import { forEachBin } from '../image/filter';
import { Ctf, shiftDefocus, spreadAngstrom } from '../image/optics';
import type { GridPlan } from '../plan/grid';
import { gainAt, shareOutsideCross } from '../image/whitening';
import type { Flip } from '../plan/sweeps';

/** For the whitening filter's own reach. */
const WHITENING_MARGIN_PIXELS = 16;
const MAX_MARGIN_PIXELS = 512;

/** The filters of this many planes are kept for the next tile. */
const KEPT_PLANES = 32;

interface PlaneFilter {
  /** For each bin of a block's half spectrum, with the transforms' scale. */
  gains: Float32Array;
  normWeights: Float32Array;
}

/**
 * The CTF and the whitening belong on the template. Put on the image, they let one template serve every plane. A tile is
 * filtered in a block with its surroundings, so that it equals the same part of the whole filtered image.
 */
export class LayerMaker {
  private readonly margin: number;
  private readonly blockSize: Vector3;
  private readonly filters = new Map<number, PlaneFilter>();
  private latest?: { tile: number; spectrum: Float32Array };

  constructor(private readonly plan: GridPlan) {
    const { settings, planeOffsetsAngstrom, scanImage, tiling } = plan;
    const spread = spreadAngstrom(
      settings.optics,
      settings.defocus,
      planeOffsetsAngstrom.at(-1)!,
      scanImage.pixelAngstrom,
    );
    const margin = tiling.wraps
      ? 0
      : Math.min(MAX_MARGIN_PIXELS, Math.ceil(spread / scanImage.pixelAngstrom) + WHITENING_MARGIN_PIXELS);
    const padded = (length: number): number => (margin ? fastLength(length + 2 * margin) : length);
    [this.margin, this.blockSize] = [margin, [padded(tiling.width), padded(tiling.height), 1]];
  }

  layerOf(tilePlane: number): Layer {
    const { planeOffsetsAngstrom, scanImage, tiling } = this.plan;
    const { margin, blockSize } = this;
    const tile = Math.floor(tilePlane / planeOffsetsAngstrom.length);
    const { originX, originY, window } = tiling.tiles[tile];
    const { gains, normWeights } = this.filterOf(tilePlane % planeOffsetsAngstrom.length);
    return withScratch((heap) => {
      const fft = new RealFft(heap, blockSize);
      const values = heap.array(Float32Array, blockSize[0] * blockSize[1]);
      const spectrum = heap.array(Float32Array, fft.spectrumLength);
      if (this.latest?.tile !== tile) {
        values.set(cutBlock(scanImage, [originX - margin, originY - margin, 0], blockSize).values);
        fft.forward(values, spectrum);
        this.latest = { tile, spectrum: spectrum.slice() };
      }
      const unfiltered = this.latest.spectrum;
      for (let at = 0; at < spectrum.length; at++) spectrum[at] = unfiltered[at] * gains[at >> 1];
      fft.inverse(spectrum, values);
      const block = { ...scanImage, size: blockSize, values };
      return {
        pixels: cutBlock(block, [margin, margin, 0], [tiling.width, tiling.height, 1]).values,
        normWeights,
        window,
      };
    });
  }

  private filterOf(plane: number): PlaneFilter {
    const kept = this.filters.get(plane);
    if (kept) return kept;
    const { settings, planeOffsetsAngstrom, whitened, scanImage, box } = this.plan;
    const { image, whitening } = whitened;
    const ctf = new Ctf(
      settings.optics,
      shiftDefocus(settings.defocus, planeOffsetsAngstrom[plane]),
      image.pixelAngstrom,
    );
    const [pixelX, pixelY] = [0, 1].map((axis) => (image.pixelAngstrom * image.size[axis]) / scanImage.size[axis]);
    const gain = (kx: number, ky: number): number =>
      ctf.at(kx / pixelX, ky / pixelY) * gainAt(whitening, kx / pixelX, ky / pixelY);

    const [width, height] = this.blockSize;
    const gains = new Float32Array((width / 2 + 1) * height);
    const normWeights = new Float32Array(box * box);
    forEachBin(width, height, (at, kx, ky) => (gains[at / 2] = gain(kx / width, ky / height) / (width * height)));
    for (let bin = 0; bin < box * box; bin++) {
      const kx = signedFrequency(bin % box, box);
      const ky = signedFrequency(Math.floor(bin / box), box);
      normWeights[bin] =
        (box * gain(kx / box, ky / box)) ** 2 * shareOutsideCross(whitening, box * scanImage.pixelAngstrom, kx, ky);
    }
    if (this.filters.size < KEPT_PLANES) this.filters.set(plane, { gains, normWeights });
    return { gains, normWeights };
  }
}

/** Where a position of a window of `width` × `height` goes under a flip, and comes back from. */
export function flipPosition(position: number, width: number, height: number, flip: Flip): number {
  const x = position % width;
  const y = Math.floor(position / width);
  return (flip.x ? width - 1 - x : x) + (flip.y ? height - 1 - y : y) * width;
}

export function flipLayer(layer: Layer, { tiling: { width, height }, box }: GridPlan, flip: Flip): Layer {
  if (!flip.x && !flip.y) return layer;
  const { pixels, normWeights, window } = layer;
  const mirroredBin = (bin: number): number => bin - (bin % box) + ((box - (bin % box)) % box);
  return {
    pixels: pixels.map((_, position) => pixels[flipPosition(position, width, height, flip)]),
    normWeights: flip.x === flip.y ? normWeights : normWeights.map((_, bin) => normWeights[mirroredBin(bin)]),
    window: {
      ...window,
      x: flip.x ? width - window.x - window.width : window.x,
      y: flip.y ? height - window.y - window.height : window.y,
    },
  };
}
