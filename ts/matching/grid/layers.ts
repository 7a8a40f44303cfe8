import type { Layer } from '../../compute/correlator';
import { fastLength } from '../../compute/wasm/fft';
import { cutBlock, signedFrequency } from '../../math/grid';
import { filterImage } from '../filter';
import { Ctf, shiftDefocus, spreadAngstrom } from '../optics';
import type { PreparedSearch } from '../prepare';
import { gainAt, shareOutsideCross } from '../whitening';
import type { Flip } from './sweeps';

/** For the whitening filter's own reach. */
const WHITENING_MARGIN_PIXELS = 16;
const MAX_MARGIN_PIXELS = 512;

/** The CTF and the whitening belong on the template. Put on the image, they let one template serve every plane. */
export function layerOf(prepared: PreparedSearch, slot: number): Layer {
  const { settings, planeOffsetsAngstrom, whitened, scanImage, tiling, box } = prepared;
  const { originX, originY, window } = tiling.tiles[Math.floor(slot / planeOffsetsAngstrom.length)];
  const defocus = shiftDefocus(settings.defocus, planeOffsetsAngstrom[slot % planeOffsetsAngstrom.length]);
  const ctf = new Ctf(settings.optics, defocus, whitened.image.pixelAngstrom);
  const [pixelX, pixelY] = [0, 1].map(
    (axis) => (whitened.image.pixelAngstrom * whitened.image.size[axis]) / scanImage.size[axis],
  );
  const gain = (kx: number, ky: number): number =>
    ctf.at(kx / pixelX, ky / pixelY) * gainAt(whitened.whitening, kx / pixelX, ky / pixelY);

  // A tile is filtered with its surroundings, so that it equals the same part of the whole filtered image.
  const spread = Math.ceil(
    spreadAngstrom(settings.optics, defocus, 0, scanImage.pixelAngstrom) / scanImage.pixelAngstrom,
  );
  const margin = tiling.wraps ? 0 : Math.min(MAX_MARGIN_PIXELS, spread + WHITENING_MARGIN_PIXELS);
  const [width, height] = [tiling.width, tiling.height].map((length) =>
    margin ? fastLength(length + 2 * margin) : length,
  );
  const filtered = filterImage(cutBlock(scanImage, [originX - margin, originY - margin, 0], [width, height, 1]), gain);

  const normWeights = Float32Array.from({ length: box * box }, (_, bin) => {
    const [kx, ky] = [signedFrequency(bin % box, box), signedFrequency(Math.floor(bin / box), box)];
    return (
      (box * gain(kx / box, ky / box)) ** 2 *
      shareOutsideCross(whitened.whitening, box * scanImage.pixelAngstrom, kx, ky)
    );
  });
  return {
    pixels: cutBlock(filtered, [margin, margin, 0], [tiling.width, tiling.height, 1]).values,
    normWeights,
    window,
  };
}

/** Where a position of a window of `width` × `height` goes under a flip, and comes back from. */
export function flipPosition(position: number, width: number, height: number, flip: Flip): number {
  const [x, y] = [position % width, Math.floor(position / width)];
  return (flip.x ? width - 1 - x : x) + (flip.y ? height - 1 - y : y) * width;
}

export function flipLayer(layer: Layer, { tiling: { width, height }, box }: PreparedSearch, flip: Flip): Layer {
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
