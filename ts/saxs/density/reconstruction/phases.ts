/** Phase retrieval where all the 3D amplitudes are known, not only their mean in each shell. */
import type { RunOptions } from '../../../compute/runtime';
import { RealFft } from '../../../compute/wasm/fft';
import { InputError } from '../../../errors';
import type { Grid } from '../../../math/grid';
import { checkMap, describeBox } from '../maps/checks';
import { iterate, supportMapOf, withField } from './iterate';
import { planDensity, type DensitySettings } from './settings';

export interface PhaseRetrieval {
  map: Grid;
  support: Grid;
  /** The RMS misfit of the amplitudes at the last step, over their RMS. */
  residual: number;
  steps: number;
}

/**
 * Keeps every Fourier amplitude of a cubic map, and refines only the phases under the support and positivity. It starts
 * from the map itself, unless `settings.start` names another, and runs on the CPU.
 */
export async function refinePhases(
  map: Grid,
  dmaxAngstrom: number,
  settings: Omit<DensitySettings, 'samples' | 'voxelAngstrom' | 'oversampling' | 'electrons'> = {},
  options: RunOptions = {},
): Promise<PhaseRetrieval> {
  options.signal?.throwIfAborted();
  const { start = map, maxSteps = 2001 } = settings;
  for (const given of [map, start]) checkMap(given);
  const [samples] = map.size;
  if (map.size.some((edge) => edge !== samples || edge % 2 === 1)) {
    throw new InputError(`The map must be a cube with an even edge, not ${describeBox(map)}. Pad it first.`);
  }
  const oversampling = (samples * map.pixelAngstrom) / dmaxAngstrom;
  const plan = { ...planDensity(dmaxAngstrom, { ...settings, start, maxSteps, samples, oversampling }), samples };
  return withField(plan, async (field) => {
    const { heap, size, density, support } = field;
    const fft = new RealFft(heap, size);
    const spectrum = heap.array(Float32Array, fft.spectrumLength);
    const magnitude = (bin: number): number => Math.sqrt(spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2);
    heap.scoped(() => fft.forward(heap.array(Float32Array, map.values), spectrum));
    const amplitudes = Float32Array.from({ length: spectrum.length / 2 }, (_, bin) => magnitude(bin));
    const power = amplitudes.reduce((sum, amplitude) => sum + amplitude ** 2, 0);

    const restoreAmplitudes = (): number => {
      fft.forward(density, spectrum);
      let misfit = 0;
      for (let bin = 0; bin < amplitudes.length; bin++) {
        const found = magnitude(bin);
        const gain = found > 0 ? amplitudes[bin] / found / density.length : 0;
        misfit += (found - amplitudes[bin]) ** 2;
        spectrum[2 * bin] *= gain;
        spectrum[2 * bin + 1] *= gain;
      }
      fft.inverse(spectrum, density);
      return Math.sqrt(misfit / power);
    };
    const step = (): number => {
      const misfit = restoreAmplitudes();
      for (let index = 0; index < density.length; index++) {
        if (!support[index] || (plan.positivity && density[index] < 0)) density[index] = 0;
      }
      return misfit;
    };
    const { misfits } = await iterate(field, plan, async (steps) => Array.from({ length: steps }, step), options);
    const residual = restoreAmplitudes();
    const refined = { size, pixelAngstrom: map.pixelAngstrom, values: density.slice() };
    return { map: refined, support: supportMapOf(field), residual, steps: misfits.length };
  });
}
