/** Controls: the same amplitude spectrum with random phases, so the same noise statistics and nothing to find. */
import { RealFft } from '../../compute/wasm/fft';
import { withScratch } from '../../compute/wasm/heap';
import type { Grid } from '../../math/grid';
import { Random } from '../../math/random';

/** The outer share of the radius, over which a scrambled volume fades. */
const FADE = 0.15;

function noiseLike({ values }: Grid, seed: number): Float32Array {
  const random = new Random(seed);
  return values.map(() => random.uniform() - 0.5);
}

/** The grid's amplitudes and mean, with the phases of `noise`. Those of a real array have the symmetry they need. */
function withPhasesOf(grid: Grid, noise: Float32Array): Grid {
  return withScratch((heap) => {
    const fft = new RealFft(heap, grid.size);
    const real = heap.array(Float32Array, grid.values);
    const own = heap.array(Float32Array, fft.spectrumLength);
    const other = heap.array(Float32Array, fft.spectrumLength);
    fft.forward(real, own);
    real.set(noise);
    fft.forward(real, other);
    for (let bin = 2; bin < own.length; bin += 2) {
      const ratio = Math.sqrt((own[bin] ** 2 + own[bin + 1] ** 2) / (other[bin] ** 2 + other[bin + 1] ** 2 || 1));
      other[bin] *= ratio / real.length;
      other[bin + 1] *= ratio / real.length;
    }
    other[0] = own[0] / real.length;
    fft.inverse(other, real);
    return { size: grid.size, pixelAngstrom: grid.pixelAngstrom, values: real.slice() };
  });
}

export function scramblePhases(image: Grid, seed: number): Grid {
  return withPhasesOf(image, noiseLike(image, seed));
}

function confine({ size, values }: Grid, radiusVoxels: number): void {
  for (let z = -(size[2] >> 1), index = 0; index < values.length; z++) {
    for (let y = -(size[1] >> 1); y < size[1] - (size[1] >> 1); y++) {
      for (let x = -(size[0] >> 1); x < size[0] - (size[0] >> 1); x++, index++) {
        const depth = (1 - Math.sqrt(x * x + y * y + z * z) / radiusVoxels) / FADE;
        if (depth < 1) values[index] *= depth > 0 ? Math.sin((Math.PI / 2) * depth) ** 2 : 0;
      }
    }
  }
}

/** A volume of about the same spectrum and of the same power, zero beyond `radiusAngstrom` from the centre. */
export function scrambleVolume(volume: Grid, radiusAngstrom: number, seed: number): Grid {
  const radiusVoxels = radiusAngstrom / volume.pixelAngstrom;
  // The phases of confined noise keep most of the power inside the sphere, so confining again changes little.
  const noise = { ...volume, values: noiseLike(volume, seed) };
  confine(noise, radiusVoxels);
  const scrambled = withPhasesOf(volume, noise.values);
  confine(scrambled, radiusVoxels);
  const power = ({ values }: Grid): number => values.reduce((sum, value) => sum + value * value, 0);
  const scale = Math.sqrt(power(volume) / (power(scrambled) || 1));
  return { ...scrambled, values: scrambled.values.map((value) => value * scale) };
}
