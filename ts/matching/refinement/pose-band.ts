/** Scores poses against a patch of the whitened image, up to one resolution. */
import { mean, range } from 'd3-array';
import { Band, type HeldVolume, type Patch, type Transfer } from '../../compute/wasm/band';
import type { Heap } from '../../compute/wasm/heap';
import { PoseFit, type PoseAxes, type ScoreShape } from '../../compute/wasm/pose-fit';
import { emptyGrid, type Grid } from '../../math/grid';
import { Random } from '../../math/random';
import { randomRotation } from '../../math/rotation';
import { cutWrapped } from '../image/band-images';
import { Ctf } from '../image/optics';
import { gainAt, shareOutsideCross, type Whitening } from '../image/whitening';
import type { Pose } from '../result';
import type { Defocus, Optics } from '../settings';
import { splitDefocus, transferOf } from '../template/project';
import { widthsOf } from './step';

export interface Imaging {
  optics: Optics;
  whitening: Whitening;
  imagePixelAngstrom: number;
  /** The image's own. The envelopes are taken at the nearest multiple of 2000 Å from it. */
  defocus: Defocus;
}

/** The width of the rings in which a particle is compared with the model, in 1/Å. */
export const RING_STEP = 1 / 100;
/** The widths of a peak are the mean over this many views. */
const WIDTH_VIEWS = 3;

/** Poses are in the patch's pixels. */
export class PoseBand {
  private readonly band: Band;
  private readonly fit: PoseFit;
  /** What the band and the fit were last set to, so that a pose repeats only what changed. */
  private readonly last = {
    bandFilter: '',
    fitFilter: '',
    place: '',
    rotation: undefined as Pose['rotation'] | undefined,
  };
  private isFitLoaded = false;
  private measuredWidths?: PoseAxes;

  constructor(
    heap: Heap,
    volume: HeldVolume,
    private readonly patch: Patch,
    private readonly imaging: Imaging,
    pixelAngstrom: number,
    /** Puts the image's spectrum in the patch again, if something else has taken its place. */
    private readonly restorePatch: () => void,
  ) {
    const radius = this.widthAngstrom / (2 * pixelAngstrom);
    this.band = new Band(heap, volume, patch, radius, this.shareOf);
    this.fit = new PoseFit(heap, volume, patch, radius);
  }

  /** For each axis, the SD of a Gaussian with the curvature of a peak. */
  get widths(): PoseAxes {
    if (this.measuredWidths) return this.measuredWidths;
    const random = new Random(1);
    const { defocus } = this.imaging;
    const views = range(WIDTH_VIEWS).map(() =>
      widthsOf(this.shapeAt({ x: 0, y: 0, rotation: randomRotation(random), defocus })),
    );
    const along = (axis: keyof PoseAxes): number => mean(views, (view) => view[axis] ** -2)! ** -0.5;
    return (this.measuredWidths = {
      turnX: along('turnX'),
      turnY: along('turnY'),
      turnZ: along('turnZ'),
      shiftX: along('shiftX'),
      shiftY: along('shiftY'),
      defocus: along('defocus'),
    });
  }

  /** Takes the patch's spectrum as the image. */
  loadImage(): void {
    this.band.loadImage();
    this.isFitLoaded = false;
  }

  score(pose: Pose): number {
    return this.at(pose).score();
  }

  /** The score with its slopes, against the image as it was loaded. */
  shapeAt({ x, y, rotation, defocus }: Pose): ScoreShape {
    const { key, extraAngstrom, transfer } = this.filterOf(defocus);
    if (key !== this.last.fitFilter) this.fit.setTransfer(transfer(), this.shareOf);
    if (key !== this.last.fitFilter || !this.isFitLoaded) {
      this.restorePatch();
      this.fit.loadImage();
    }
    this.last.fitFilter = key;
    this.isFitLoaded = true;
    return this.fit.shapeAt(rotation, x, y, extraAngstrom);
  }

  /** The band, with its template at `pose`. */
  at({ x, y, rotation, defocus }: Pose): Band {
    const { last, band } = this;
    const { key, extraAngstrom, transfer } = this.filterOf(defocus);
    const place = `${x} ${y} ${extraAngstrom} ${key}`;
    if (key !== last.bandFilter) band.setTransfer(transfer());
    if (place !== last.place) band.place(x, y, extraAngstrom);
    if (rotation !== last.rotation) band.turn(rotation);
    last.bandFilter = key;
    last.place = place;
    last.rotation = rotation;
    return band;
  }

  /** Raw scores at whole shifts of up to `radius` pixels, with the pose at the centre. It overwrites the patch. */
  scoresAround(pose: Pose, radius: number): Grid {
    const { edge, pixelAngstrom } = this.patch;
    const side = 2 * radius + 1;
    const map = emptyGrid([side, side, 1], pixelAngstrom);
    const wrapped: Grid = { size: [edge, edge, 1], pixelAngstrom, values: this.at(pose).correlate() };
    cutWrapped(wrapped, -radius, -radius, side, map.values);
    return map;
  }

  /** Replaces the band's image by the template at `pose`, after which `score` gives correlations with that. */
  loadTemplate(pose: Pose): void {
    this.band.clearImage();
    this.at(pose).addTemplate(1);
  }

  private get widthAngstrom(): number {
    return this.patch.edge * this.patch.pixelAngstrom;
  }

  private readonly shareOf = (kx: number, ky: number): number =>
    kx || ky ? shareOutsideCross(this.imaging.whitening, this.widthAngstrom, kx, ky) : 0;

  private filterOf(defocus: Defocus): { key: string; extraAngstrom: number; transfer(): Transfer } {
    const { optics, whitening, defocus: imageDefocus, imagePixelAngstrom } = this.imaging;
    const { key, ofFilter, extraAngstrom } = splitDefocus(defocus, imageDefocus);
    const transfer = (): Transfer => {
      const ctf = new Ctf(optics, ofFilter, imagePixelAngstrom);
      return transferOf(ctf, this.widthAngstrom, (kx, ky) => (kx || ky ? gainAt(whitening, kx, ky) : 0));
    };
    return { key, extraAngstrom, transfer };
  }
}
