/**
 * The engine's FFT: any size, one to three dimensions, on arrays of the heap that the plan was made in.
 * Forward is Σ f(r) exp(−2πi k·r / n). Nothing is normalised, so forward then inverse multiplies by the point count.
 */
import type { Vector3 } from '../../math/grid';
import type { Heap } from './heap';
import { LineFft } from './line-fft';

export { fastLength } from './radices';

/** Between a real array and the interleaved half of its spectrum that has kx ≥ 0. */
export class RealFft {
  /** Complex bins in a row of the spectrum. */
  readonly rowBins: number;
  /** Floats in the spectrum. */
  readonly spectrumLength: number;
  private readonly axes: LineFft[];

  constructor(
    heap: Heap,
    readonly size: Readonly<Vector3>,
  ) {
    this.rowBins = (size[0] >> 1) + 1;
    this.spectrumLength = 2 * this.rowBins * size[1] * size[2];
    this.axes = size.map((length) => new LineFft(heap, length));
  }

  forward(real: Float32Array, spectrum: Float32Array): void {
    this.axes[0].real(real, spectrum, 'forward');
    this.axes[1].complex(spectrum, this.rowBins, 'forward');
    this.axes[2].complex(spectrum, this.rowBins * this.size[1], 'forward');
  }

  /** Overwrites `spectrum` too. */
  inverse(spectrum: Float32Array, real: Float32Array): void {
    this.axes[2].complex(spectrum, this.rowBins * this.size[1], 'inverse');
    this.axes[1].complex(spectrum, this.rowBins, 'inverse');
    this.axes[0].real(real, spectrum, 'inverse');
  }
}
