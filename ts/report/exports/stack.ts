import { streamMrc } from '../../formats/mrc/index';
import { cutBlock, type Grid } from '../../math/grid';
import { meanAndSd } from '../../math/statistics';
import type { ExportRow, ExportSource } from './source';

/** RELION's default: the background lies outside a circle of 75% of the box. */
const BACKGROUND_RADIUS_PER_BOX = 0.375;

/**
 * A box about the nearest pixel as RELION extracts it: particle white, and the background at mean 0 and SD 1.
 * What lies outside the micrograph is 0.
 */
function extract(image: Grid, { x, y }: ExportRow, box: number): Float32Array {
  const { values } = cutBlock(image, [Math.round(x) - box / 2, Math.round(y) - box / 2, 0], [box, box, 1], NaN);
  const isBackground = (value: number, index: number): boolean =>
    !Number.isNaN(value) &&
    ((index % box) - box / 2) ** 2 + (Math.floor(index / box) - box / 2) ** 2 > (BACKGROUND_RADIUS_PER_BOX * box) ** 2;
  const background = values.filter(isBackground);
  const { mean, sd } = meanAndSd(background.length > box ? background : image.values);
  return values.map((value) => (Number.isNaN(value) ? 0 : (mean - value) / (sd || 1)));
}

/** The rows must share a pixel size, and `box` must be even. */
export function relionStack(rows: readonly ExportRow[], box: number): AsyncIterable<Uint8Array> {
  async function* sections(): AsyncIterable<Float32Array> {
    let open: { source: ExportSource; image: Grid } | undefined;
    for (const row of rows) {
      if (open?.source !== row.source) open = { source: row.source, image: await row.source.image() };
      yield extract(open.image, row, box);
    }
  }
  const pixelAngstrom = rows[0].source.summary.image.pixelSize;
  // Statistics take a second pass, which is not worth reading many micrographs again.
  const statistics = rows[0].source === rows.at(-1)!.source;
  return streamMrc({ size: [box, box, rows.length], pixelAngstrom }, sections, { stack: true, statistics });
}
