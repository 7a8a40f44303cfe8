/** Changes a grid's pixel through its Fourier transform. */
import { modulo, type Grid, type Vector3 } from '../../math/grid';
import { RealFft } from './fft';
import { withScratch } from './heap';

/**
 * The same field of view on `size` voxels, by cropping or padding its spectrum. Voxel 0 stays in place and values keep
 * their scale. The new pixel is that along x.
 */
export function fourierResample(grid: Grid, size: Vector3): Grid {
  if (size.every((edge, axis) => edge === grid.size[axis])) return { ...grid, values: grid.values.slice() };
  return withScratch((heap) => {
    const from = new RealFft(heap, grid.size);
    const to = new RealFft(heap, size);
    const target = heap.array(Float32Array, to.spectrumLength);
    heap.scoped(() => {
      const source = heap.array(Float32Array, from.spectrumLength);
      from.forward(heap.array(Float32Array, grid.values), source);
      // An even length's Nyquist bin has no sign, so it is kept only where that length does not change.
      const [x, y, z] = size.map((edge, axis) => {
        const shorter = Math.min(edge, grid.size[axis]);
        return { low: -((shorter - 1) >> 1), high: (edge === grid.size[axis] ? shorter : shorter - 1) >> 1 };
      });
      const rowOf = (fft: RealFft, ky: number, kz: number): number =>
        2 * fft.rowBins * (modulo(kz, fft.size[2]) * fft.size[1] + modulo(ky, fft.size[1]));
      for (let kz = z.low; kz <= z.high; kz++) {
        for (let ky = y.low; ky <= y.high; ky++) {
          const sourceRow = rowOf(from, ky, kz);
          const targetRow = rowOf(to, ky, kz);
          for (let index = 0; index < 2 * (x.high + 1); index++) {
            target[targetRow + index] = source[sourceRow + index] / grid.values.length;
          }
        }
      }
    });
    const values = heap.array(Float32Array, size[0] * size[1] * size[2]);
    to.inverse(target, values);
    return { size, pixelAngstrom: (grid.pixelAngstrom * grid.size[0]) / size[0], values: values.slice() };
  });
}
