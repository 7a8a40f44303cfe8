/** Parts and averages of a Fourier volume. correlator.ts gives its layout. */
import type { FourierVolume } from './correlator';

/** One entry for each whole distance from the origin, in bins. */
export interface Shells {
  /** The mean of |F|². */
  power: Float64Array;
  /** The square of the mean of F: the part of the power that is the same in every view. */
  sphericalPower: Float64Array;
}

const POINTS_PER_SHELL = 400;
const GOLDEN_ANGLE_RAD = Math.PI * (3 - Math.sqrt(5));

type Bins = Pick<FourierVolume, 'reach' | 'values'>;

const rowAt = (reach: number, ky: number, kz: number): number =>
  2 * (reach + 1) * ((kz + reach) * (2 * reach + 1) + ky + reach);

export const volumeFloats = (reach: number): number => 2 * (reach + 1) * (2 * reach + 1) ** 2;

export function shellsOf({ reach, values }: Bins): Shells {
  const power = new Float64Array(reach);
  const realParts = new Float64Array(reach);
  for (let point = 0; point < POINTS_PER_SHELL; point++) {
    const x = (point + 0.5) / POINTS_PER_SHELL;
    const y = Math.sqrt(1 - x * x) * Math.cos(point * GOLDEN_ANGLE_RAD);
    const z = Math.sqrt(1 - x * x) * Math.sin(point * GOLDEN_ANGLE_RAD);
    for (let shell = 0; shell < reach; shell++) {
      const at = rowAt(reach, Math.round(shell * y), Math.round(shell * z)) + 2 * Math.round(shell * x);
      power[shell] += (values[at] ** 2 + values[at + 1] ** 2) / POINTS_PER_SHELL;
      realParts[shell] += values[at] / POINTS_PER_SHELL;
    }
  }
  return { power, sphericalPower: realParts.map((mean) => mean * mean) };
}

/** Copies the bins up to `reach` into `target`, which is zero and stays so where the volume has none. */
export function copyInnerBins(volume: Bins, reach: number, target: Float32Array): void {
  const common = Math.min(reach, volume.reach);
  for (let kz = -common; kz <= common; kz++) {
    for (let ky = -common; ky <= common; ky++) {
      const from = rowAt(volume.reach, ky, kz);
      target.set(volume.values.subarray(from, from + 2 * (common + 1)), rowAt(reach, ky, kz));
    }
  }
}
