import complexArithmetic from '../../../../shaders/complex.wgsl?raw';
import columnsSource from '../../../../shaders/search/columns.wgsl?raw';
import common from '../../../../shaders/search/common.wgsl?raw';
import flushSource from '../../../../shaders/search/flush.wgsl?raw';
import normsSource from '../../../../shaders/search/norms.wgsl?raw';
import packSource from '../../../../shaders/search/pack.wgsl?raw';
import rowsSource from '../../../../shaders/search/rows.wgsl?raw';
import sliceSource from '../../../../shaders/search/slice.wgsl?raw';
import templateLines from '../../../../shaders/search/template-lines.wgsl?raw';
import { BLOCK_ROTATIONS, SUM_QUANTUM, type CorrelatorSetup } from '../../correlator';
import type { LineTransform } from '../fft/generate';
import { compileLineKernel, type LineKernel } from '../fft/line-kernel';
import type { Gpu, Kernel } from '../gpu';

/** Four rotations share each vec4f. See shaders/search/common.wgsl. */
export const BLOCK_QUADS = BLOCK_ROTATIONS / 4;
export const ELEMENT_BYTES = 16;

type LineOptions = Omit<LineTransform, 'plan' | 'sign'>;

export type SearchKernels = Record<'slice' | 'pack' | 'norms' | 'flush', Kernel> &
  Record<'boxLines' | 'paddedRows' | 'columns' | 'rows', LineKernel>;

/**
 * Every transform has a positive exponent, since Σ pixels(p + r)·t(r) is the inverse transform of the pixels' spectrum
 * times Σ t(r) exp(+2πi k·r / size).
 */
export async function compileSearchKernels(gpu: Gpu, { width, height, box }: CorrelatorSetup): Promise<SearchKernels> {
  const constants = { WIDTH: width, HEIGHT: height, BOX: box, BLOCK_QUADS, QUANTA_PER_UNIT: 1 / SUM_QUANTUM };
  const plain = (name: string, source: string): Promise<Kernel> =>
    gpu.compile(name, complexArithmetic + common + source, constants);
  const lines = (name: string, source: string, length: number, how: LineOptions = {}): Promise<LineKernel> =>
    compileLineKernel(gpu, name, common + source, { length, sign: 1, ...how }, { ...constants, LENGTH: length });

  const [slice, pack, norms, flush, boxLines, paddedRows, columns, rows] = await Promise.all([
    plain('slice', sliceSource),
    plain('pack', packSource),
    plain('norms', normsSource),
    plain('flush', flushSource),
    lines('box lines', templateLines, box),
    lines('padded rows', templateLines, width, { inputLength: box }),
    lines('columns', columnsSource, height, { inputLength: box, twice: true }),
    lines('rows', rowsSource, width, { visitors: ['restoreSum', 'saveSum'] }),
  ]);
  return { slice, pack, norms, flush, boxLines, paddedRows, columns, rows };
}
