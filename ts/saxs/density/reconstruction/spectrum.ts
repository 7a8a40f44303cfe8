/** A 3D Fourier transform for the one use of summing and scaling shells. Most of a step's time is spent here. */
import shellKernels from '../../../../build/wasm/density';
import fftKernels from '../../../../build/wasm/fft';
import type { Heap } from '../../../compute/wasm/heap';
import { ELEMENT_BYTES, offsetsOf, planStrips, type StripPlan } from '../../../compute/wasm/strip-plan';
import { signedFrequency } from '../../../math/grid';
import { shellOf } from './shells';

const LANES = 4;
/** A cache line between strips, and between planes, keeps a column's elements from competing for the same few. */
const GAP_BYTES = 64;

/**
 * The y and z passes of a cube's transform, with the shells' sums and gains. Only shells matter here, so the spectrum
 * stays in the FFT's own strips and order, which saves nearly half the time of an ordinary transform.
 * A block is four neighbouring kx.
 */
export class ShellSpectrum {
  /** One z plane, transformed along x: what `takePlane` reads and `givePlane` writes. */
  readonly plane: Float32Array;
  private readonly plan: StripPlan;
  private readonly bins: number;
  private readonly blocks: number;
  private readonly stripBytes: number;
  private readonly planeBytes: number;
  /** Strips along y, by z and block, then a plane of zeros. */
  private readonly planes: number;
  /** Strips along z, by block and y position. The inverse writes each into the place before it, so one is spare. */
  private readonly columns: number;
  private readonly scratch: number;
  /** Byte offsets: where samples go in a strip, where they come out, and what each gathering pass reads. */
  private readonly tables: Record<'into' | 'outOf' | 'forwardZ' | 'inverseZ' | 'inverseY' | 'rings', Uint32Array>;
  /** By block, ring and lane: a sum or a gain, its shell, and the bins of the whole spectrum that each bin stands for. */
  private readonly byRing: { values: Float32Array; shells: Uint16Array; copies: Uint8Array };

  /** `edge` is even, and has no prime factor above 7. */
  constructor(
    private readonly heap: Heap,
    private readonly edge: number,
  ) {
    this.plan = planStrips(heap, edge);
    const { inputAt, outputAt, outputOffsets } = this.plan;
    const bins = (this.bins = edge / 2 + 1);
    this.blocks = Math.ceil(bins / LANES);
    this.stripBytes = edge * ELEMENT_BYTES + GAP_BYTES;
    this.planeBytes = this.blocks * edge * ELEMENT_BYTES + GAP_BYTES;
    this.plane = heap.array(Float32Array, 2 * bins * edge);
    this.planes = heap.reserve((edge + 1) * this.planeBytes);
    this.columns = heap.reserve((this.blocks * edge + 1) * this.stripBytes) + this.stripBytes;
    this.scratch = heap.reserve(this.stripBytes);

    const squares = outputAt.map((frequency) => signedFrequency(frequency, edge) ** 2);
    const ringAt = squares.flatMap((y) => squares.map((z) => y + z));
    const rings = [...new Set(ringAt)];
    const placeOfRing = new Map(rings.map((ring, index) => [ring, 4 * LANES * index]));
    // An inverse is the forward transform of the spectrum read backwards.
    const backwards = inputAt.map((sample) => outputOffsets[(edge - sample) % edge]);
    const table = (offsets: number[]): Uint32Array => heap.array(Uint32Array, offsets);
    this.tables = {
      into: table(offsetsOf(inputAt)),
      outOf: table(outputOffsets),
      forwardZ: table(inputAt),
      inverseZ: table(backwards),
      inverseY: table(backwards.map((offset) => (offset / ELEMENT_BYTES) * this.stripBytes)),
      rings: table(ringAt.map((ring) => placeOfRing.get(ring)!)),
    };

    const values = heap.array(Float32Array, this.blocks * rings.length * LANES);
    const shells = new Uint16Array(values.length);
    const copies = new Uint8Array(values.length);
    for (let index = 0; index < values.length; index++) {
      const kx = LANES * Math.floor(index / LANES / rings.length) + (index % LANES);
      // The last block's spare lanes repeat the last bin.
      shells[index] = shellOf(rings[Math.floor(index / LANES) % rings.length] + Math.min(kx, bins - 1) ** 2);
      copies[index] = kx >= bins ? 0 : kx === 0 || kx === bins - 1 ? 1 : 2;
    }
    this.byRing = { values, shells, copies };
  }

  /** Names the z planes that will be taken. The others count as zero. */
  usePlanes(used: number[]): void {
    this.tables.forwardZ.set(this.plan.inputAt.map((z) => (used.includes(z) ? z : this.edge) * this.planeBytes));
  }

  takePlane(z: number): void {
    const { edge, bins, plan, plane, tables } = this;
    const { readComplex, runStages } = this.heap.kernels(fftKernels);
    for (let kx = 0; kx < bins; kx += LANES) {
      const strip = this.planes + z * this.planeBytes + (kx / LANES) * edge * ELEMENT_BYTES;
      readComplex(plane.byteOffset + 8 * kx, 8, bins - kx, 8 * bins, edge, tables.into.byteOffset, strip);
      runStages(plan.address, strip, 0, plan.radices.length);
    }
  }

  /** Ends the forward transform, and adds each shell's |F|² to `sums`. */
  measure(sums: Float64Array): void {
    const { values, shells, copies } = this.byRing;
    const { gatherAndTransform } = this.heap.kernels(fftKernels);
    const { addPower } = this.heap.kernels(shellKernels);
    const plan = this.plan.address;
    const offsets = this.tables.forwardZ.byteOffset;
    values.fill(0);
    this.forEachColumn((column, strip, rings, table) => {
      gatherAndTransform(plan, this.planes + column * ELEMENT_BYTES, offsets, strip);
      addPower(strip, this.edge, rings, table);
    });
    for (let index = 0; index < values.length; index++) sums[shells[index]] += copies[index] * values[index];
  }

  /** Multiplies each shell by its gain, and begins the inverse transform. */
  scale(gains: Float64Array): void {
    const { values, shells } = this.byRing;
    const { gatherAndTransform } = this.heap.kernels(fftKernels);
    const { scaleRings } = this.heap.kernels(shellKernels);
    const plan = this.plan.address;
    const offsets = this.tables.inverseZ.byteOffset;
    for (let index = 0; index < values.length; index++) values[index] = gains[shells[index]];
    this.forEachColumn((_, strip, rings, table) => {
      scaleRings(strip, this.edge, rings, table);
      gatherAndTransform(plan, strip, offsets, strip - this.stripBytes);
    });
  }

  givePlane(z: number): void {
    const { edge, bins, plan, plane, tables, scratch } = this;
    const { gatherAndTransform, writeComplex } = this.heap.kernels(fftKernels);
    for (let kx = 0; kx < bins; kx += LANES) {
      const source = this.columns + ((kx / LANES) * edge - 1) * this.stripBytes + plan.outputOffsets[z];
      gatherAndTransform(plan.address, source, tables.inverseY.byteOffset, scratch);
      writeComplex(plane.byteOffset + 8 * kx, 8, bins - kx, 8 * bins, edge, tables.outOf.byteOffset, scratch);
    }
  }

  /** Visits each strip along z, with the addresses of its rings and of its block's part of `byRing`. */
  private forEachColumn(visit: (column: number, strip: number, rings: number, table: number) => void): void {
    const { edge, blocks, columns, stripBytes } = this;
    const rings = this.tables.rings.byteOffset;
    const { byteOffset, byteLength } = this.byRing.values;
    for (let block = 0, column = 0; block < blocks; block++) {
      const table = byteOffset + (block * byteLength) / blocks;
      for (let y = 0; y < edge; y++, column++)
        visit(column, columns + column * stripBytes, rings + 4 * edge * y, table);
    }
  }
}
