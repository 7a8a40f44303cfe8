/** One-dimensional transforms of any length. They work on strips: four lines side by side, one in each SIMD lane. */
import fftModule, { type Kernels } from '../../../build/wasm/fft';
import type { Heap } from './heap';
import { fastLength, stagesOf } from './radices';
import { ELEMENT_BYTES, offsetsOf, planStrips } from './strip-plan';

type Direction = 'forward' | 'inverse';

/** A forward transform of one strip in place, and where its samples and frequencies stand. */
interface StripTransform {
  run(): void;
  inputOffsets: number[];
  outputOffsets: number[];
}

function mixedRadix(heap: Heap, length: number, strip: number): StripTransform {
  const { address, radices, inputAt, outputOffsets } = planStrips(heap, length);
  const kernels = heap.kernels(fftModule);
  return {
    run: () => kernels.runStages(address, strip, 0, radices.length),
    inputOffsets: offsetsOf(inputAt),
    outputOffsets,
  };
}

/** Bluestein's method: a transform of any length as a convolution with a chirp, at a length that suits us. */
function bluestein(heap: Heap, length: number, strip: number): StripTransform {
  const kernels = heap.kernels(fftModule);
  const padded = fastLength(2 * length - 1);
  const { address, radices, inputAt, outputOffsets } = planStrips(heap, padded);
  const first = heap.array(Float32Array, 8 * padded);
  const second = heap.array(Float32Array, 8 * padded);
  const transform = (buffer: Float32Array): void => kernels.runStages(address, buffer.byteOffset, 0, radices.length);
  const chirp = (n: number): number[] => {
    const angle = (-Math.PI * ((n * n) % (2 * length))) / length;
    return n < length ? [Math.cos(angle), Math.sin(angle)] : [0, 0];
  };
  const step = (source: number, offsets: number[], factors: number[][], target: number): (() => void) => {
    const table = heap.array(Uint32Array, offsets);
    const scales = heap.array(Float32Array, factors.flat());
    return () => kernels.gatherAndScale(source, table.byteOffset, scales.byteOffset, offsets.length, target);
  };

  inputAt.forEach((n, position) => {
    const [re, im] = chirp(Math.min(n, padded - n));
    first[8 * position] = re / padded;
    first[8 * position + 4] = -im / padded;
  });
  transform(first);
  const response = inputAt.map((k) => [first[outputOffsets[k] / 4], first[outputOffsets[k] / 4 + 4]]);

  const samples = Array.from({ length }, (_, n) => n);
  const spread = step(
    strip,
    inputAt.map((n) => (n < length ? n * ELEMENT_BYTES : 0)),
    inputAt.map(chirp),
    first.byteOffset,
  );
  const convolve = step(
    first.byteOffset,
    inputAt.map((k) => outputOffsets[k]),
    response,
    second.byteOffset,
  );
  const collect = step(
    second.byteOffset,
    samples.map((k) => outputOffsets[(padded - k) % padded]),
    samples.map(chirp),
    strip,
  );
  const run = (): void => {
    spread();
    transform(first);
    convolve();
    transform(second);
    collect();
  };
  return { run, inputOffsets: offsetsOf(samples), outputOffsets: offsetsOf(samples) };
}

/** Transforms of one length, along any axis of arrays in a heap. Nothing is normalised. */
export class LineFft {
  private readonly kernels: Kernels;
  private readonly strip: number;
  private readonly run: () => void;
  private readonly inputSlots: number;
  private readonly outputSlots: Record<Direction, number>;

  constructor(
    heap: Heap,
    private readonly length: number,
  ) {
    this.kernels = heap.kernels(fftModule);
    this.strip = heap.reserve(length * ELEMENT_BYTES);
    const method = stagesOf(length).cost < Infinity ? mixedRadix : bluestein;
    const { run, inputOffsets, outputOffsets } = method(heap, length, this.strip);
    const table = (offsets: number[]): number => heap.array(Uint32Array, offsets).byteOffset;
    this.run = run;
    this.inputSlots = table(inputOffsets);
    this.outputSlots = {
      forward: table(outputOffsets),
      inverse: table(outputOffsets.map((_, k) => outputOffsets[(length - k) % length])),
    };
  }

  /** Transforms in place along the axis whose neighbours lie `stride` complex numbers apart. */
  complex(data: Float32Array, stride: number, direction: Direction): void {
    const { kernels, length, strip } = this;
    if (length === 1) return;
    const blockBytes = stride === 1 ? data.byteLength : 8 * length * stride;
    const lines = stride === 1 ? data.length / 2 / length : stride;
    const lineBytes = stride === 1 ? 8 * length : 8;
    const slots = this.outputSlots[direction];
    for (let block = data.byteOffset; block < data.byteOffset + data.byteLength; block += blockBytes) {
      for (let line = 0; line < lines; line += 4) {
        const first = block + line * lineBytes;
        kernels.readComplex(first, lineBytes, lines - line, 8 * stride, length, this.inputSlots, strip);
        this.run();
        kernels.writeComplex(first, lineBytes, lines - line, 8 * stride, length, slots, strip);
      }
    }
  }

  /** Between real rows and their floor(length/2) + 1 complex bins. */
  real(real: Float32Array, spectrum: Float32Array, direction: Direction): void {
    const { kernels, length, strip } = this;
    const rows = real.length / length;
    const slots = this.outputSlots[direction];
    for (let row = 0; row < rows; row += 8) {
      const samples = real.byteOffset + 4 * row * length;
      const bins = spectrum.byteOffset + 8 * row * ((length >> 1) + 1);
      if (direction === 'forward') kernels.readRealRows(samples, rows - row, length, this.inputSlots, strip);
      else kernels.readHalfSpectra(bins, rows - row, length, this.inputSlots, strip);
      this.run();
      if (direction === 'forward') kernels.writeHalfSpectra(bins, rows - row, length, slots, strip);
      else kernels.writeRealRows(samples, rows - row, length, slots, strip);
    }
  }
}
