import correlationModule, { type Kernels } from '../../../../build/wasm/correlation';
import { modulo, signedFrequency } from '../../../math/grid';
import type { Heap } from '../heap';
import { ELEMENT_BYTES, offsetsOf, planStrips, type StripPlan } from '../strip-plan';
import { halfDisc } from '../half-disc';
import type { RowPlan } from './row-plan';
import type { Geometry } from './shared';

/** Bytes from one strip to the next. An odd number of cache lines keeps a walk across them out of any one cache set. */
export function stripStep(length: number): number {
  return 64 * (Math.ceil((length * ELEMENT_BYTES) / 64) | 1);
}

/**
 * Makes the spectrum of two templates, one as the real part and one as the imaginary, at the size of a layer. They are
 * sliced and brought to real space in the small box; of the padded transform, rows that are all zero are skipped.
 */
export class TemplatePair {
  private readonly kernels: Kernels;
  private readonly inBox: StripPlan;
  private readonly elements: number;
  private readonly axes: Float32Array;
  private readonly slices: number[];
  /** Column strips of the box: for each four kx ≥ 0, those and then their negatives. */
  private readonly boxStrips: Uint8Array;
  private readonly boxStripCount: number;
  /** The line's element at kx = box/2, which no slice holds. */
  private readonly nyquist: Float32Array;
  /** Addresses of working strips and of tables. */
  private readonly at: Record<
    | 'points' | 'masks' | 'places' | 'consecutive' | 'columnPicks' | 'kxSlots' | 'paddedX' | 'paddedY' | 'outputToInput'
    | 'line' | 'column' | 'wideStrips',
    number
  >; // prettier-ignore

  constructor(
    heap: Heap,
    private readonly geometry: Geometry,
    private readonly alongX: RowPlan,
    private readonly alongY: StripPlan,
  ) {
    const { box, width, height } = geometry;
    const table = (words: ArrayLike<number>): number => heap.array(Uint32Array, words).byteOffset;
    const disc = halfDisc(box / 2);
    this.kernels = heap.kernels(correlationModule);
    this.inBox = planStrips(heap, box);
    this.elements = disc.count;
    this.axes = heap.array(Float32Array, 6);
    this.slices = [0, 1].map(() => heap.reserve(disc.count * ELEMENT_BYTES));
    this.boxStripCount = 2 * Math.ceil(box / 8);
    this.boxStrips = heap.array(Uint8Array, this.boxStripCount * stripStep(box));

    const inputs = offsetsOf(this.inBox.inputAt);
    // The line has two elements to spare: one stays zero, for the padding, and one takes the lanes that nothing needs.
    const zero = box * ELEMENT_BYTES;
    const unused = (box + 1) * ELEMENT_BYTES;
    const place = (strip: number, ky: number): number => strip * stripStep(box) + inputs[modulo(ky, box)];
    const kxSlots = Array.from({ length: 4 * this.boxStripCount }, (_, lane) => {
      const kx = 4 * (lane >> 3) + (lane & 3);
      const negative = (lane & 4) > 0;
      // The first strip of negatives repeats kx = 0.
      return 2 * kx >= box || (negative && kx === 0) ? unused : inputs[negative ? box - kx : kx];
    });
    const padded = ({ inputAt, length }: StripPlan): number[] =>
      inputAt.map((sample) => {
        const r = signedFrequency(sample, length);
        return -box <= 2 * r && 2 * r < box ? this.inBox.outputOffsets[modulo(r, box)] : zero;
      });
    this.at = {
      points: heap.array(Float32Array, disc.points).byteOffset,
      masks: table(Int32Array.from(disc.multiplicity, (bins) => (bins ? -1 : 0))),
      places: table(disc.corners.flatMap(([kx, ky]) => [place(kx / 2, ky), place(kx / 2 + 1, -ky)])),
      consecutive: table(Array.from({ length: width }, (_, position) => position * ELEMENT_BYTES)),
      columnPicks: table(alongX.columns.map((kx) => alongX.outputOffsets[kx])),
      kxSlots: table(kxSlots),
      paddedX: table(padded(alongX)),
      paddedY: table(padded(alongY)),
      outputToInput: table(alongY.inputAt.map((ky) => alongY.outputOffsets[ky])),
      line: heap.reserve((box + 2) * ELEMENT_BYTES),
      column: heap.reserve(height * ELEMENT_BYTES),
      wideStrips: heap.reserve((box / 4) * stripStep(width)),
    };
    this.nyquist = heap.view(Float32Array, this.at.line + inputs[box / 2], 8);
  }

  /** Slices the volume at `rotation` as template 0 or 1. */
  slice(template: number, rotation: Float32Array): void {
    const { volume, box } = this.geometry;
    for (let entry = 0; entry < 6; entry++) this.axes[entry] = (rotation[entry] * volume.edge) / box;
    this.kernels.slice(
      volume.address,
      volume.reach,
      this.axes.byteOffset,
      this.at.points,
      this.elements,
      this.slices[template],
    );
  }

  norm(template: number, normWeights: number): number {
    return Math.sqrt(this.kernels.weightedPower(this.slices[template], normWeights, this.elements));
  }

  writeSpectrum(spectrum: number): void {
    const { kernels, at, inBox, boxStripCount } = this;
    const { box, width, height } = this.geometry;
    const boxStrips = this.boxStrips.byteOffset;
    const boxStep = stripStep(box);
    const wideStep = stripStep(width);
    const stages = inBox.radices.length;
    kernels.clear(boxStrips, this.boxStrips.length);
    kernels.packPair(this.slices[0], this.slices[1], at.masks, at.places, this.elements, boxStrips);
    for (let strip = 0; strip < boxStripCount; strip++)
      kernels.runStages(inBox.address, boxStrips + strip * boxStep, 0, stages);
    for (let strip = 0; strip < box / 4; strip++) {
      this.nyquist.fill(0);
      kernels.gatherAcross(boxStrips, boxStep, boxStripCount, at.consecutive + 16 * strip, at.kxSlots, at.line);
      kernels.runStages(inBox.address, at.line, 0, stages);
      kernels.gatherAndTransform(this.alongX.address, at.line, at.paddedX, at.wideStrips + strip * wideStep);
    }
    for (let strip = 0; strip < this.alongX.columns.length / 4; strip++) {
      kernels.gatherAcross(at.wideStrips, wideStep, box / 4, at.columnPicks + 16 * strip, at.consecutive, at.line);
      kernels.gatherAndTransform(this.alongY.address, at.line, at.paddedY, at.column);
      kernels.reorder(at.column, at.outputToInput, height, spectrum + strip * height * ELEMENT_BYTES);
    }
  }
}
