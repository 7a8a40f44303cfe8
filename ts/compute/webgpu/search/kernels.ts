/** Compiles the search's shaders for one size of layer and box. */
import complexArithmetic from '../../../../shaders/complex.wgsl?raw';
import columnsSource from '../../../../shaders/search/columns.wgsl?raw';
import common from '../../../../shaders/search/common.wgsl?raw';
import flushSource from '../../../../shaders/search/flush.wgsl?raw';
import normsSource from '../../../../shaders/search/norms.wgsl?raw';
import packSource from '../../../../shaders/search/pack.wgsl?raw';
import rowsHitsOnly from '../../../../shaders/search/rows-hits-only.wgsl?raw';
import rowsWithSums from '../../../../shaders/search/rows-with-sums.wgsl?raw';
import rowsSource from '../../../../shaders/search/rows.wgsl?raw';
import sliceSource from '../../../../shaders/search/slice.wgsl?raw';
import templateColumnsSource from '../../../../shaders/search/template-columns.wgsl?raw';
import templateLines from '../../../../shaders/search/template-lines.wgsl?raw';
import { BLOCK_ROTATIONS, SUM_QUANTUM, type CorrelatorSetup } from '../../correlator';
import type { LineTransform } from '../fft/generate';
import { compileLineKernel, type LineKernel } from '../fft/line-kernel';
import type { Gpu, Kernel } from '../gpu';

/** Four rotations share each vec4f. See shaders/search/common.wgsl. */
export const BLOCK_QUADS = BLOCK_ROTATIONS / 4;
export const ELEMENT_BYTES = 16;

/** Up to this size, a quad's whole spectrum can stay in a GPU's cache while layer after layer reads it. */
const MAX_WHOLE_SPECTRUM_BYTES = 2 ** 23;

type LineOptions = Omit<LineTransform, 'plan' | 'sign'>;

export interface SearchKernels
  extends
    Record<'slice' | 'pack' | 'norms', Kernel>,
    Record<'boxLines' | 'paddedRows' | 'columns' | 'rows', LineKernel> {
  /** For a screen's many small layers, which then need two transforms each in place of three. */
  templateColumns?: LineKernel;
  /** Only where there are sums. */
  flush?: Kernel;
}

/**
 * Every transform has a positive exponent, since Σ pixels(p + r)·t(r) is the inverse transform of the pixels' spectrum
 * times Σ t(r) exp(+2πi k·r / size).
 */
export async function compileSearchKernels(gpu: Gpu, setup: CorrelatorSetup): Promise<SearchKernels> {
  const { width, height, box, hitsOnly = false } = setup;
  const hasWholeSpectra = hitsOnly && ELEMENT_BYTES * width * height <= MAX_WHOLE_SPECTRUM_BYTES;
  const constants = {
    WIDTH: width,
    HEIGHT: height,
    BOX: box,
    HAS_WHOLE_SPECTRA: Number(hasWholeSpectra),
    QUANTA_PER_UNIT: 1 / SUM_QUANTUM,
  };
  const plain = (name: string, source: string): Promise<Kernel> =>
    gpu.compile(name, complexArithmetic + common + source, constants);
  const lines = (name: string, source: string, length: number, how: LineOptions = {}): Promise<LineKernel> =>
    compileLineKernel(gpu, name, common + source, { length, sign: 1, ...how }, { ...constants, LENGTH: length });

  const [slice, pack, norms, flush, boxLines, paddedRows, templateColumns, columns, rows] = await Promise.all([
    plain('slice', sliceSource),
    plain('pack', packSource),
    plain('norms', normsSource),
    hitsOnly ? undefined : plain('flush', flushSource),
    lines('box lines', templateLines, box),
    lines('padded rows', templateLines, width, { inputLength: box }),
    hasWholeSpectra ? lines('template columns', templateColumnsSource, height, { inputLength: box }) : undefined,
    lines('columns', columnsSource, height, hasWholeSpectra ? {} : { inputLength: box, twice: true }),
    hitsOnly
      ? lines('rows', rowsSource + rowsHitsOnly, width)
      : lines('rows', rowsSource + rowsWithSums, width, { visitors: ['restoreSum', 'saveSum'] }),
  ]);
  return { slice, pack, norms, flush, boxLines, paddedRows, templateColumns, columns, rows };
}
