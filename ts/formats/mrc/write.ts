import type { Grid, Vector3 } from '../../math/grid';
import { meanAndSd } from '../../math/statistics';
import { bytesOf } from '../bytes';
import { FIELD, HEADER_BYTES } from './header';

export interface MrcOptions {
  /** Marks the sections as separate images, not a volume. */
  stack?: boolean;
  /** Where the first voxel lies. */
  originAngstrom?: Vector3;
  /** The indices of the first voxel, which is how crystallographic programs place a map. */
  start?: Vector3;
  /** Up to 80 ASCII characters. */
  label?: string;
}

type Shape = Pick<Grid, 'size' | 'pixelAngstrom'>;

/** The range, mean and SD of values that come piece by piece. */
class Summary {
  min = Infinity;
  max = -Infinity;
  mean = 0;
  count = 0;
  squares = 0;

  add(values: Float32Array): this {
    if (values.length === 0) return this;
    let { min, max } = this;
    for (let index = 0; index < values.length; index++) {
      if (values[index] < min) min = values[index];
      if (values[index] > max) max = values[index];
    }
    const { mean, sd } = meanAndSd(values);
    const shift = mean - this.mean;
    const share = values.length / (this.count + values.length);
    this.squares += sd * sd * values.length + shift * shift * share * this.count;
    return Object.assign(this, { min, max, mean: this.mean + shift * share, count: this.count + values.length });
  }
}

function header({ size, pixelAngstrom }: Shape, summary: Summary, options: MrcOptions): Uint8Array {
  const bytes = new Uint8Array(HEADER_BYTES);
  const view = new DataView(bytes.buffer);
  const integers = (field: number, ...values: number[]): void =>
    values.forEach((value, index) => view.setInt32(field + 4 * index, value, true));
  const reals = (field: number, ...values: number[]): void =>
    values.forEach((value, index) => view.setFloat32(field + 4 * index, value, true));
  const text = (field: number, value: string): void => bytes.set(new TextEncoder().encode(value), field);

  const areImages = options.stack ?? size[2] === 1;
  const sampling = [size[0], size[1], areImages ? 1 : size[2]];
  integers(FIELD.counts, ...size);
  integers(FIELD.mode, 2);
  integers(FIELD.starts, ...(options.start ?? []));
  integers(FIELD.sampling, ...sampling);
  reals(FIELD.cell, ...sampling.map((count) => count * pixelAngstrom));
  reals(FIELD.angles, 90, 90, 90);
  integers(FIELD.axes, 1, 2, 3);
  integers(FIELD.spaceGroup, areImages ? 0 : 1);
  integers(FIELD.version, 20140);
  reals(FIELD.origin, ...(options.originAngstrom ?? []));
  text(FIELD.map, 'MAP DD');
  // MRC2014 marks statistics as undetermined by max < min, mean < both, and a negative RMS.
  const isKnown = summary.count > 0 && Number.isFinite(summary.mean);
  reals(FIELD.minMaxMean, ...(isKnown ? [summary.min, summary.max, summary.mean] : [0, -1, -2]));
  reals(FIELD.rms, isKnown ? Math.sqrt(summary.squares / summary.count) : -1);
  integers(FIELD.labelCount, 1);
  text(
    FIELD.labels,
    (options.label?.trim() || 'Ewald')
      .replace(/[^ -~]/g, '?')
      .slice(0, 80)
      .padEnd(80),
  );
  return bytes;
}

/** An MRC2014 file of 32-bit floats. */
export function writeMrc(grid: Grid, options: MrcOptions = {}): Uint8Array {
  const bytes = new Uint8Array(HEADER_BYTES + grid.values.byteLength);
  bytes.set(header(grid, new Summary().add(grid.values), options));
  bytes.set(bytesOf(grid.values), HEADER_BYTES);
  return bytes;
}

/**
 * The pieces of an MRC file whose values are never all in memory. `sections` is called twice, first for the header's
 * statistics; with `statistics: false` it is called once and the header marks them as undetermined.
 */
export async function* streamMrc(
  shape: Shape,
  sections: () => Iterable<Float32Array> | AsyncIterable<Float32Array>,
  options: MrcOptions & { statistics?: boolean } = {},
): AsyncGenerator<Uint8Array> {
  const summary = new Summary();
  if (options.statistics ?? true) for await (const values of sections()) summary.add(values);
  yield header(shape, summary, options);
  let missing = shape.size[0] * shape.size[1] * shape.size[2];
  for await (const values of sections()) {
    missing -= values.length;
    yield bytesOf(values);
  }
  if (missing !== 0) throw new Error(`The sections do not fill an MRC file of ${shape.size.join(' × ')}.`);
}
