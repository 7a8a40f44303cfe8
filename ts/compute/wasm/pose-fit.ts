/** A pose's score against a patch of image, with the slopes and curvatures for a Gauss-Newton step. */
import fittingModule, { type Kernels } from '../../../build/wasm/fitting';
import type { Rotation } from '../../math/rotation';
import type { HeldVolume, Patch, Transfer } from './band';
import { halfDisc, type HalfDisc } from './half-disc';
import type { Heap } from './heap';

/** Turns are about the image's axes, in radians; shifts are in the patch's pixels, and defocus is in Å. */
export interface PoseAxes {
  turnX: number;
  turnY: number;
  turnZ: number;
  shiftX: number;
  shiftY: number;
  defocus: number;
}

/** Near its top, a score falls by the share ½·mᵀ·curvature·m for a move m. Terms between the groups are left out. */
export interface ScoreShape {
  score: number;
  slopes: PoseAxes;
  turnCurvature: Record<'xx' | 'xy' | 'yy' | 'xz' | 'yz' | 'zz', number>;
  shiftCurvature: number;
  defocusCurvature: number;
}

/** The places of the sums of assembly/fitting/index.ts. */
const enum Sum {
  Product, ProductTurnX, ProductTurnY, ProductTurnZ, ProductShiftX, ProductShiftY, ProductDefocus,
  Power, PowerTurnX, PowerTurnY, PowerTurnZ, PowerDefocus, ShiftShift, DefocusDefocus,
  TurnXX, TurnXY, TurnYY, TurnXZ, TurnYZ, TurnZZ, Count,
} // prettier-ignore

const SCRATCH_BYTES = 448 * 48;

/** The CTF's sine, or its cosine. A change of defocus mixes the two. */
export type Quadrature = 'sine' | 'cosine';

/** The frequencies of a patch up to a radius. Everything wraps round the patch. */
export class PoseFit {
  private readonly kernels: Kernels;
  private readonly disc: HalfDisc;
  private readonly axes: Float32Array;
  private readonly sums: Float64Array;
  /** For each element, four of the sine and four of the cosine: weighted for the template's norm, and for the image. */
  private readonly filters: Float32Array;
  private readonly imageFilters: Float32Array;
  /** Vectors of frequencies along an axis, from −`reach` on. */
  private readonly axisVectors: number;
  private readonly at: Record<
    'points' | 'offsets' | 'counts' | 'images' | 'frequencies' | 'xPhases' | 'yPhases' | 'phases' | 'scratch',
    number
  >;
  private phasePerDefocusK2 = 0;

  /** An upper bound on the heap that one needs. */
  static bytes(radius: number): number {
    return 75 * (radius + 4) ** 2 + SCRATCH_BYTES + 8192;
  }

  constructor(
    heap: Heap,
    private readonly volume: HeldVolume,
    private readonly patch: Patch,
    radius: number,
  ) {
    const held = ((volume.reach - 1.01) * patch.edge * patch.pixelAngstrom) / volume.widthAngstrom;
    const disc = (this.disc = halfDisc(Math.min(radius, held, patch.edge / 2)));
    const reach = 4 * Math.ceil(Math.min(radius, patch.edge / 2) / 4);
    this.axisVectors = reach / 2 + 1;
    const xPhases = heap.reserve(64 * this.axisVectors);
    const yPhases = heap.reserve(64 * this.axisVectors);
    const phaseAt = (k: number): number => 64 * ((k + reach) >> 2) + 4 * ((k + reach) & 3);
    const words = (content: number[]): number => heap.array(Uint32Array, content).byteOffset;
    this.kernels = heap.kernels(fittingModule);
    this.axes = heap.array(Float32Array, 9);
    this.sums = heap.array(Float64Array, Sum.Count);
    this.filters = heap.array(Float32Array, 8 * disc.count);
    this.imageFilters = heap.array(Float32Array, 8 * disc.count);
    this.at = {
      xPhases,
      yPhases,
      points: heap.array(Float32Array, disc.points).byteOffset,
      offsets: words(disc.corners.map(([kx, ky]) => patch.byteOffsetOf(kx, ky))),
      counts: heap.array(Float32Array, disc.multiplicity).byteOffset,
      images: heap.reserve(64 * disc.count),
      frequencies: heap.array(
        Float32Array,
        Array.from({ length: 4 * this.axisVectors }, (_, at) => at - reach),
      ).byteOffset,
      phases: words(disc.corners.flatMap(([kx, ky]) => [xPhases + phaseAt(kx), yPhases + phaseAt(ky)])),
      scratch: heap.reserve(SCRATCH_BYTES),
    };
  }

  /** `shareOf` is how much of each frequency counts toward a template's norm. */
  setTransfer({ amplitude, phase, phasePerDefocus }: Transfer, shareOf: (kx: number, ky: number) => number): void {
    const { points, multiplicity } = this.disc;
    this.phasePerDefocusK2 = phasePerDefocus(1, 0);
    for (let lane = 0; lane < multiplicity.length; lane++) {
      const at = 8 * (lane >> 2) + (lane & 3);
      const kx = points[at];
      const ky = points[at + 4];
      const gain = amplitude(kx, ky);
      const angle = phase(kx, ky);
      const sine = gain * Math.sin(angle);
      const cosine = gain * Math.cos(angle);
      const weight = Math.sqrt(multiplicity[lane] * shareOf(kx, ky));
      this.filters[at] = weight * sine;
      this.filters[at + 4] = weight * cosine;
      this.imageFilters[at] = multiplicity[lane] * sine;
      this.imageFilters[at + 4] = multiplicity[lane] * cosine;
    }
  }

  /** Takes the patch's spectrum as the image. Call it after `setTransfer`. */
  loadImage(): void {
    this.gather('sine', this.imageFilters.byteOffset, 32);
    this.gather('cosine', this.imageFilters.byteOffset + 16, 32);
  }

  /** Takes the patch's spectrum as the image times one quadrature. The patch then needs no room for the CTF's spread. */
  loadFilteredImage(quadrature: Quadrature): void {
    this.gather(quadrature, this.at.counts, 16);
  }

  /** With the template's origin at pixel x, y of the patch, and `defocus` more than the transfer's own. */
  shapeAt(rotation: Rotation, x: number, y: number, defocus: number): ScoreShape {
    const { kernels, volume, patch, at, sums } = this;
    const binsPerCycle = volume.widthAngstrom / (patch.edge * patch.pixelAngstrom);
    for (let entry = 0; entry < 9; entry++) this.axes[entry] = rotation[entry] * binsPerCycle;
    const turnsPerK2 = (defocus * this.phasePerDefocusK2) / (2 * Math.PI);
    kernels.axisPhases(at.frequencies, this.axisVectors, x / patch.edge, turnsPerK2, at.xPhases);
    kernels.axisPhases(at.frequencies, this.axisVectors, y / patch.edge, turnsPerK2, at.yPhases);
    kernels.sumsOfPose(
      volume.address,
      volume.reach,
      this.axes.byteOffset,
      at.points,
      at.phases,
      this.filters.byteOffset,
      at.images,
      this.disc.count,
      at.scratch,
      sums.byteOffset,
    );

    const power = sums[Sum.Power] || Infinity;
    const norm = patch.edge * Math.sqrt(power);
    const score = sums[Sum.Product] / norm;
    // A move that only makes the template stronger changes no score, so that part of each slope is taken out.
    const growX = sums[Sum.PowerTurnX] / power;
    const growY = sums[Sum.PowerTurnY] / power;
    const growZ = sums[Sum.PowerTurnZ] / power;
    const growDefocus = sums[Sum.PowerDefocus] / power;
    const phasePerShift = (2 * Math.PI) / patch.edge;
    return {
      score,
      slopes: {
        turnX: sums[Sum.ProductTurnX] / norm - score * growX,
        turnY: sums[Sum.ProductTurnY] / norm - score * growY,
        turnZ: sums[Sum.ProductTurnZ] / norm - score * growZ,
        shiftX: (phasePerShift * sums[Sum.ProductShiftX]) / norm,
        shiftY: (phasePerShift * sums[Sum.ProductShiftY]) / norm,
        defocus: this.phasePerDefocusK2 * (sums[Sum.ProductDefocus] / norm - score * growDefocus),
      },
      turnCurvature: {
        xx: sums[Sum.TurnXX] / power - growX * growX,
        xy: sums[Sum.TurnXY] / power - growX * growY,
        yy: sums[Sum.TurnYY] / power - growY * growY,
        xz: sums[Sum.TurnXZ] / power - growX * growZ,
        yz: sums[Sum.TurnYZ] / power - growY * growZ,
        zz: sums[Sum.TurnZZ] / power - growZ * growZ,
      },
      shiftCurvature: (phasePerShift ** 2 * sums[Sum.ShiftShift]) / (2 * power),
      defocusCurvature: this.phasePerDefocusK2 ** 2 * (sums[Sum.DefocusDefocus] / power - growDefocus ** 2),
    };
  }

  private gather(quadrature: Quadrature, gains: number, gainStep: number): void {
    const images = this.at.images + (quadrature === 'sine' ? 0 : 32);
    this.kernels.gather(this.patch.spectrum.byteOffset, this.at.offsets, gains, gainStep, this.disc.count, images);
  }
}
