/** Blurs and other filters of a map, applied in Fourier space. */
import kernels from '../../../../build/wasm/density';
import { RealFft } from '../../../compute/wasm/fft';
import type { Heap } from '../../../compute/wasm/heap';
import { signedFrequency, type Vector3 } from '../../../math/grid';

/** A filter's gain along one axis, by frequency in cycles per voxel. */
export type Response = (cyclesPerVoxel: number) => number;

/** That of a Gaussian sampled at the voxels, which is the continuous one's plus its aliases. It never rings. */
export function gaussianResponse(sigmaVoxels: number): Response {
  if (sigmaVoxels < 0.2) return () => 1;
  const withAliases: Response = (frequency) => {
    let sum = 0;
    for (let alias = -5; alias <= 5; alias++) sum += Math.exp(-2 * (Math.PI * sigmaVoxels * (frequency + alias)) ** 2);
    return sum;
  };
  const atZero = withAliases(0);
  return (frequency) => withAliases(frequency) / atZero;
}

/** That of the sum over the voxels within `reach` of each. */
export function boxResponse(reach: number): Response {
  return (frequency) =>
    frequency === 0 ? 2 * reach + 1 : Math.sin(Math.PI * frequency * (2 * reach + 1)) / Math.sin(Math.PI * frequency);
}

/** Periodic filters that act alike along the three axes, for heap arrays of one size. */
export class SeparableFilter {
  private readonly fft: RealFft;
  private readonly spectrum: Float32Array;
  private readonly gains: Float32Array[];

  constructor(
    private readonly heap: Heap,
    private readonly size: Vector3,
  ) {
    this.fft = new RealFft(heap, size);
    const rowFloats = 2 * ((size[0] >> 1) + 1);
    this.spectrum = heap.array(Float32Array, rowFloats * size[1] * size[2]);
    this.gains = [rowFloats, size[1], size[2]].map((length) => heap.array(Float32Array, length));
  }

  /** `source` and `target` may be the same. */
  apply(source: Float32Array, target: Float32Array, response: Response): void {
    for (const [axis, gains] of this.gains.entries()) {
      const edge = this.size[axis];
      for (let index = 0; index < gains.length; index++) {
        gains[index] = response(signedFrequency(axis === 0 ? index >> 1 : index, edge) / edge) / edge;
      }
    }
    const [x, y, z] = this.gains;
    this.fft.forward(source, this.spectrum);
    this.heap
      .kernels(kernels)
      .filterSeparably(
        this.spectrum.byteOffset,
        x.length,
        y.length,
        z.length,
        x.byteOffset,
        y.byteOffset,
        z.byteOffset,
      );
    this.fft.inverse(this.spectrum, target);
  }
}
