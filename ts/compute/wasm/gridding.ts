/** Samples sums of Gaussians, such as atoms, on a grid. */
import griddingModule from '../../../build/wasm/gridding';
import type { Grid } from '../../math/grid';
import { withScratch } from './heap';

/** Atoms as sums of Gaussians. */
export interface Gaussians {
  /** x, y, z of each atom in turn, from voxel 0. */
  positionsAngstrom: ArrayLike<number>;
  termsPerAtom: number;
  /** Each term's integral, an atom's terms together. */
  weights: ArrayLike<number>;
  /** Each term's width b, in Å². It is sampled without aliasing from about 16·pixel² up. */
  bFactors: ArrayLike<number>;
}

/** Adds Σ weight·(4π/b)^1.5·exp(−4π²r²/b) to the grid. Unless it is `periodic`, what falls outside is lost. */
export function addGaussians(grid: Grid, gaussians: Gaussians, { periodic = false } = {}): void {
  const { positionsAngstrom, termsPerAtom, weights, bFactors } = gaussians;
  const pixel = grid.pixelAngstrom;
  const sharpnessOf = (bFactor: number): number => (2 * Math.PI * pixel) ** 2 / bFactor;
  let widest = 0;
  for (let term = 0; term < weights.length; term++) {
    if (weights[term] === 0) continue;
    if (!(bFactors[term] > 0 && bFactors[term] < Infinity))
      throw new RangeError(`A Gaussian has width ${bFactors[term]}.`);
    widest = Math.max(widest, bFactors[term]);
  }
  withScratch((heap) => {
    const kernels = heap.kernels(griddingModule);
    const values = heap.array(Float32Array, grid.values.length + 4);
    values.set(grid.values);
    const profileBytes = 4 * (kernels.profileLength(sharpnessOf(widest)) + 4);
    const profiles = heap.reserve(3 * profileBytes);
    const [nx, ny, nz] = grid.size;
    for (let term = 0; term < weights.length; term++) {
      if (weights[term] === 0) continue;
      const at = 3 * Math.floor(term / termsPerAtom);
      const x = positionsAngstrom[at] / pixel;
      const y = positionsAngstrom[at + 1] / pixel;
      const z = positionsAngstrom[at + 2] / pixel;
      const height = weights[term] * ((4 * Math.PI) / bFactors[term]) ** 1.5;
      const sharpness = sharpnessOf(bFactors[term]);
      kernels.addGaussian(values.byteOffset, nx, ny, nz, periodic, x, y, z, height, sharpness, profiles, profileBytes);
    }
    grid.values.set(values.subarray(0, grid.values.length));
  });
}
