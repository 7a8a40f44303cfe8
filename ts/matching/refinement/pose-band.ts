import { mean } from 'd3-array';
import { Band, type HeldVolume, type Patch } from '../../compute/wasm/band';
import type { Heap } from '../../compute/wasm/heap';
import type { Vector3 } from '../../math/grid';
import { Random } from '../../math/random';
import { fromRotationVector, multiply, randomRotation } from '../../math/rotation';
import { Ctf, meanDefocusAngstrom, shiftDefocus } from '../image/optics';
import { transferOf } from '../template/project';
import type { Pose } from '../result';
import type { Defocus, Optics } from '../settings';
import { gainAt, shareOutsideCross, type Whitening } from '../image/whitening';

/** A change of pose: turns about the image's x, y and z in radians, shifts in x and y in pixels, and defocus in Å. */
export type Move = number[];

export function moved({ x, y, rotation, defocus }: Pose, move: Move): Pose {
  const turn = move.slice(0, 3) as Vector3;
  return {
    x: x + move[3],
    y: y + move[4],
    rotation: turn.some(Boolean) ? multiply(fromRotationVector(turn), rotation) : rotation,
    defocus: move[5] ? shiftDefocus(defocus, move[5]) : defocus,
  };
}

export function along(axis: number, amount: number): Move {
  return [0, 0, 0, 0, 0, 0].map((_, other) => (other === axis ? amount : 0));
}

export interface Imaging {
  optics: Optics;
  whitening: Whitening;
  /** The image's own. The envelopes are taken at the nearest multiple of 2000 Å from it. */
  defocus: Defocus;
}

const ENVELOPE_STEP_ANGSTROM = 2000;
/** A peak is never taken as wider than this. */
const WIDEST: Move = [0.5, 0.5, 0.5, 20, 20, 5000];

/** Scores poses, given in the patch's pixels, up to one resolution. */
export class PoseBand {
  private readonly band: Band;
  private filteredFor = '';
  private placedAt = '';
  private turnedTo?: Pose['rotation'];
  /** For each axis of a move, the SD of a Gaussian with the curvature of a peak. */
  readonly widths: Move;

  constructor(
    heap: Heap,
    volume: HeldVolume,
    private readonly patch: Patch,
    private readonly imaging: Imaging,
    pixelAngstrom: number,
  ) {
    const widthAngstrom = patch.edge * patch.pixelAngstrom;
    const shareOf = (kx: number, ky: number): number =>
      kx || ky ? shareOutsideCross(imaging.whitening, widthAngstrom, kx, ky) : 0;
    this.band = new Band(heap, volume, patch, widthAngstrom / (2 * pixelAngstrom), shareOf);
    this.widths = this.measureWidths();
  }

  loadImage(): void {
    this.band.loadImage();
  }

  score(pose: Pose): number {
    return this.at(pose).score();
  }

  /** The band, with its template at `pose`. */
  at({ x, y, rotation, defocus }: Pose): Band {
    const { optics, whitening, defocus: own } = this.imaging;
    const offset = meanDefocusAngstrom(defocus) - meanDefocusAngstrom(own);
    const extra = offset - ENVELOPE_STEP_ANGSTROM * Math.trunc(offset / ENVELOPE_STEP_ANGSTROM);
    const base = shiftDefocus(defocus, -extra);
    const filter = `${Math.round(base.firstAngstrom * 100)} ${Math.round(base.secondAngstrom * 100)} ${base.angleRad}`;
    if (filter !== this.filteredFor) {
      const gain = (kx: number, ky: number): number => (kx || ky ? gainAt(whitening, kx, ky) : 0);
      // From the rounded values, so that a score does not depend on which pose came first.
      const [firstAngstrom, secondAngstrom] = [base.firstAngstrom, base.secondAngstrom].map(
        (value) => Math.round(value * 100) / 100,
      );
      const ctf = new Ctf(optics, { ...base, firstAngstrom, secondAngstrom }, this.patch.pixelAngstrom);
      this.band.setTransfer(transferOf(ctf, this.patch.edge * this.patch.pixelAngstrom, gain));
    }
    const place = `${x} ${y} ${extra} ${filter}`;
    if (place !== this.placedAt) this.band.place(x, y, extra);
    if (rotation !== this.turnedTo) this.band.turn(rotation);
    [this.filteredFor, this.placedAt, this.turnedTo] = [filter, place, rotation];
    return this.band;
  }

  /** Replaces the image by the template at `pose`, after which scores are correlations with that. */
  loadTemplate(pose: Pose): void {
    this.band.clearImage();
    this.at(pose).addTemplate(1);
  }

  private measureWidths(): Move {
    const random = new Random(1);
    const curvatures = [0, 1, 2].map(() => {
      const pose = { x: 0, y: 0, rotation: randomRotation(random), defocus: this.imaging.defocus };
      this.loadTemplate(pose);
      const top = this.score(pose);
      const curvature = (axis: number, step: number): number => {
        const drop = 1 - this.score(moved(pose, along(axis, step))) / top;
        return Math.max(WIDEST[axis] ** -2, (2 * drop) / step ** 2 || 0);
      };
      // A first guess sets the step of a second: a quarter of the width.
      return WIDEST.map((widest, axis) => curvature(axis, 0.25 / Math.sqrt(curvature(axis, widest / 100))));
    });
    return WIDEST.map((_, axis) => 1 / Math.sqrt(mean(curvatures, (sample) => sample[axis])!));
  }
}
