/** The steps of a reconstruction in WebGPU. stepper.ts has the same on the CPU. */
import constrainSource from '../../../../shaders/density-constrain.wgsl?raw';
import scaleSource from '../../../../shaders/density-scale.wgsl?raw';
import shellsSource from '../../../../shaders/density-shells.wgsl?raw';
import { BackendLost } from '../../../compute/backend-lost';
import { compileComplexFft } from '../../../compute/webgpu/fft/complex-fft';
import type { Gpu } from '../../../compute/webgpu/gpu';
import { signedFrequency } from '../../../math/grid';
import { rowsByRing, shellOf } from './shells';
import { MAX_STEPS_AT_ONCE, type Field, type Restraints, type Stepper } from './stepper';

const THREADS = 64;

/** The shell of each bin of the whole spectrum, and the bins shell by shell, after each shell's first place in that list. */
function shellTables(edge: number, counts: Float64Array): { shellOfBin: Uint32Array; members: Uint32Array } {
  const shellOfBin = new Uint32Array(edge ** 3);
  for (const [ring, rows] of rowsByRing(edge)) {
    const shells = Array.from({ length: edge }, (_, x) => shellOf(ring + signedFrequency(x, edge) ** 2));
    for (const row of rows) shellOfBin.set(shells, row * edge);
  }
  const members = new Uint32Array(counts.length + 1 + shellOfBin.length);
  members[0] = counts.length + 1;
  counts.forEach((count, shell) => (members[shell + 1] = members[shell] + count));
  const next = members.slice(0, counts.length);
  shellOfBin.forEach((shell, bin) => (members[next[shell]++] = bin));
  return { shellOfBin, members };
}

/** Each run sends the field, takes its steps in one submission, and reads the density back. */
export async function openGpuStepper(gpu: Gpu, field: Field, restraints: Restraints): Promise<Stepper> {
  const { size, density, support } = field;
  const shellCount = restraints.counts.length;
  const constants = {
    THREADS,
    PLANE: size[0] * size[1],
    SHELLS: shellCount,
    POSITIVITY: Number(restraints.positivity),
  };
  const forward = await compileComplexFft(gpu, size, -1);
  const inverse = await compileComplexFft(gpu, size, 1);
  const measure = await gpu.compile('density-shells', shellsSource, constants);
  const scale = await gpu.compile('density-scale', scaleSource, constants);
  const constrain = await gpu.compile('density-constrain', constrainSource, constants);

  const { data, inside, history, counter, step } = await gpu.checked(() => {
    const { shellOfBin, members } = shellTables(size[0], restraints.counts);
    const amplitudes = gpu.upload(
      Float32Array.from(restraints.intensity, (value) => Math.sqrt(value) / density.length),
    );
    const bytes = [8 * density.length, support.length, 4 * shellCount * MAX_STEPS_AT_ONCE, 4, 4 * shellCount];
    const [data, inside, history, counter, gains] = bytes.map((count) => gpu.allocate(count));
    const everyVoxel: [number, number] = [Math.ceil(constants.PLANE / THREADS), size[2]];
    const step = [
      ...forward(data),
      measure.bind([data, gpu.upload(members), amplitudes, counter, history, gains], [shellCount]),
      scale.bind([data, gpu.upload(shellOfBin), gains], everyVoxel),
      ...inverse(data),
      constrain.bind([data, inside, counter], everyVoxel),
    ];
    return { data, inside, history, counter, step };
  });

  const complex = new Float32Array(2 * density.length);
  return {
    async run(steps) {
      for (let index = 0; index < density.length; index++) complex[2 * index] = density[index];
      const bytes = await gpu.checked(() => {
        gpu.write(data, complex);
        gpu.write(inside, support);
        gpu.clear(counter);
        gpu.submit(Array.from({ length: steps }, () => step).flat());
        return gpu.read(data, history, counter);
      });
      if (new Uint32Array(bytes).at(-1) !== steps) throw new BackendLost('it did not take the steps that it was sent');
      const values = new Float32Array(bytes);
      for (let index = 0; index < density.length; index++) density[index] = values[2 * index];
      const means = values.subarray(complex.length);
      return Array.from({ length: steps }, (_, row) =>
        Float64Array.from(means.subarray(row * shellCount, (row + 1) * shellCount)),
      );
    },
  };
}
