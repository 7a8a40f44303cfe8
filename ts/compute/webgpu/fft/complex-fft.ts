/** A complex transform of a whole array on the GPU, one axis after another. */
import fftAxis from '../../../../shaders/fft-axis.wgsl?raw';
import type { Vector3 } from '../../../math/grid';
import type { Dispatch, Gpu } from '../gpu';
import type { Sign } from './butterfly';
import { compileLineKernel } from './line-kernel';

/** Gives the dispatches that transform a buffer of interleaved complex numbers, x fastest, in place. */
export type ComplexTransform = (data: GPUBuffer) => Dispatch[];

/** An unnormalised transform in one to three dimensions. Each edge may have prime factors up to 13. */
export async function compileComplexFft(gpu: Gpu, size: Vector3, sign: Sign): Promise<ComplexTransform> {
  const strides = [1, size[0], size[0] * size[1]];
  const compileAxis = async (axis: number): Promise<(data: GPUBuffer) => Dispatch> => {
    const length = size[axis];
    const lineCount = (size[0] * size[1] * size[2]) / size[axis];
    const constants = { LENGTH: length, STRIDE: strides[axis], LINE_COUNT: lineCount };
    const kernel = await compileLineKernel(gpu, 'fft-axis', fftAxis, { length, sign }, constants);
    return (data) => kernel.bind([data], gpu.gridOf(kernel.workgroupsFor(lineCount / 2)));
  };
  const axes = await Promise.all([0, 1, 2].filter((axis) => size[axis] > 1).map(compileAxis));
  return (data) => axes.map((bindAxis) => bindAxis(data));
}
