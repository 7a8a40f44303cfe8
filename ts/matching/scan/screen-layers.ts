/** The layers of a cascade's screen: each tile of the filtered coarse image, turned and mirrored every way. */
import type { Layer, Window } from '../../compute/correlator';
import { modulo, signedFrequency, type Grid } from '../../math/grid';
import { BandImages, cutWrapped } from '../image/band-images';
import { Ctf, shiftDefocus, spreadAngstrom } from '../image/optics';
import { gainAt, shareOutsideCross, type WhitenedImage } from '../image/whitening';
import type { CascadeLayout } from '../plan/cascade';
import { withoutOutline } from '../plan/outline';
import type { SquareSymmetry } from '../plan/screen-orientations';

/** The pixel of a tile that stands at `x`, `y` of its layer under a symmetry. */
export function tilePixelOf(
  [xx, xy, yx, yy]: SquareSymmetry,
  edge: number,
  x: number,
  y: number,
): { x: number; y: number } {
  return { x: xx * x + xy * y + (xx + xy < 0 ? edge - 1 : 0), y: yx * x + yy * y + (yx + yy < 0 ? edge - 1 : 0) };
}

function windowUnder([xx, xy, yx, yy]: SquareSymmetry, edge: number, { x, y, width, height }: Window): Window {
  const inverse: SquareSymmetry = [xx, yx, xy, yy];
  const first = tilePixelOf(inverse, edge, x, y);
  const last = tilePixelOf(inverse, edge, x + width - 1, y + height - 1);
  return {
    x: Math.min(first.x, last.x),
    y: Math.min(first.y, last.y),
    width: Math.abs(last.x - first.x) + 1,
    height: Math.abs(last.y - first.y) + 1,
  };
}

export class ScreenLayers {
  private readonly whitened: WhitenedImage;
  private readonly bands: BandImages;
  /** The latest plane's image, and its weights under each symmetry. */
  private plane?: { index: number; image: Grid; normWeights: Float32Array[] };

  constructor(private readonly layout: CascadeLayout) {
    const { settings, plan, box, spectrum } = layout;
    const whitened = (this.whitened = withoutOutline(layout.whitened, spectrum.rmsAngstrom));
    const { optics, defocus, thicknessAngstrom } = settings;
    const spread = spreadAngstrom(optics, defocus, thicknessAngstrom / 2, plan.bandAngstrom / 2);
    const ctf = new Ctf(optics, defocus, whitened.image.pixelAngstrom);
    this.bands = new BandImages(whitened, ctf, plan.bandAngstrom, spread + (box * plan.pixelAngstrom) / 2);
  }

  layersOf(tilePlane: number): Layer[] {
    const { tiling, orientations } = this.layout;
    const { edge, tiles } = tiling;
    const { originX, originY, window } = tiles[tilePlane % tiles.length];
    const { image, normWeights } = this.planeAt(Math.floor(tilePlane / tiles.length));
    const tile = new Float32Array(edge * edge);
    cutWrapped(image, originX, originY, edge, tile);
    return orientations.symmetries.map((symmetry, index) => {
      const pixels = new Float32Array(tile.length);
      const step = symmetry[0] + symmetry[2] * edge;
      for (let row = 0; row < edge; row++) {
        const { x, y } = tilePixelOf(symmetry, edge, 0, row);
        for (let column = 0; column < edge; column++) pixels[row * edge + column] = tile[x + y * edge + column * step];
      }
      return { pixels, normWeights: normWeights[index], window: windowUnder(symmetry, edge, window) };
    });
  }

  private planeAt(index: number): { image: Grid; normWeights: Float32Array[] } {
    if (this.plane?.index === index) return this.plane;
    const { whitened } = this;
    const { settings, plan, box, planeOffsetsAngstrom, orientations } = this.layout;
    const { whitening } = whitened;
    const defocusAngstrom = planeOffsetsAngstrom[index];
    const ctf = new Ctf(settings.optics, shiftDefocus(settings.defocus, defocusAngstrom), whitened.image.pixelAngstrom);
    const boxAngstrom = box * plan.pixelAngstrom;
    const columnOf = (bin: number): number => signedFrequency(bin % box, box);
    const rowOf = (bin: number): number => signedFrequency(Math.floor(bin / box), box);
    const weights = new Float32Array(box * box).map((_, bin) => {
      const kx = columnOf(bin) / boxAngstrom;
      const ky = rowOf(bin) / boxAngstrom;
      if (bin === 0 || Math.hypot(kx, ky) * plan.bandAngstrom >= 1) return 0;
      return (
        (box * ctf.at(kx, ky) * gainAt(whitening, kx, ky)) ** 2 * shareOutsideCross(whitening, boxAngstrom, kx, ky)
      );
    });
    const weightsUnder = ([xx, xy, yx, yy]: SquareSymmetry): Float32Array =>
      weights.map((_, bin) => {
        const kx = xx * columnOf(bin) + xy * rowOf(bin);
        const ky = yx * columnOf(bin) + yy * rowOf(bin);
        return weights[modulo(ky, box) * box + modulo(kx, box)];
      });
    // A half turn leaves the weights as they are, and a back end sums once for each array that it is given.
    const normWeights: Float32Array[] = [];
    orientations.symmetries.forEach((symmetry, at) =>
      normWeights.push(at % 4 < 2 ? weightsUnder(symmetry) : normWeights[at - 2]),
    );
    this.plane = { index, image: this.bands.imageOf(plan, { defocusAngstrom }), normWeights };
    return this.plane;
  }
}
