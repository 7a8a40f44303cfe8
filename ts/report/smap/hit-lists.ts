import { bytesOf } from '../../formats/bytes';
import type { SearchResult } from '../../matching/result';
import type { SmapFrame } from './frame';

const ROWS_PER_PIECE = 2 ** 16;

/** search_listAboveThreshold.dat. */
export async function* allHits(result: SearchResult, frame: SmapFrame): AsyncIterable<Uint8Array> {
  for await (const { orientations, pixels, planes, values } of result.hits()) {
    for (let start = 0; start < values.length; start += ROWS_PER_PIECE) {
      const rows = new Float64Array(3 * Math.min(ROWS_PER_PIECE, values.length - start));
      for (let hit = start, at = 0; at < rows.length; hit++) {
        rows[at++] = orientations[hit] + 1;
        rows[at++] = frame.linearIndex(pixels[hit], planes[hit]);
        rows[at++] = values[hit];
      }
      yield bytesOf(rows);
    }
  }
}

/** highVals.txt, lowest value first. */
export async function* highHits(result: SearchResult, frame: SmapFrame): AsyncIterable<string> {
  const threshold = result.settings.highThreshold ?? result.threshold;
  // Typed columns, since a particle that matches at every orientation gives many millions of rows.
  let count = 0;
  for await (const { values } of result.hits()) for (const value of values) if (value > threshold) count++;
  const [orientations, pixels, planes] = [0, 1, 2].map(() => new Uint32Array(count));
  const values = new Float32Array(count);
  let row = 0;
  for await (const hits of result.hits()) {
    hits.values.forEach((value, hit) => {
      if (!(value > threshold)) return;
      orientations[row] = hits.orientations[hit];
      pixels[row] = hits.pixels[hit];
      planes[row] = hits.planes[hit];
      values[row++] = value;
    });
  }
  const order = ascendingOrder(values);
  for (let start = 0; start < count; start += ROWS_PER_PIECE) {
    const lines = Array.from(order.subarray(start, start + ROWS_PER_PIECE), (hit) => {
      const place = `${frame.row(pixels[hit])}\t${frame.column(pixels[hit])}\t${planes[hit] + 1}`;
      return `${orientations[hit] + 1}\t${values[hit].toFixed(3)}\t${place}\n`;
    });
    yield lines.join('');
  }
}

/** search_SH.txt. */
export function survivalList({ survival }: SearchResult): string {
  return survival.map(({ z, expected, found }) => `${z.toFixed(4)}\t${expected.toPrecision(6)}\t${found}\n`).join('');
}

/** Positive floats sort as their bits do, so value and index are packed into one number for the native sort. */
function ascendingOrder(positiveValues: Float32Array): Uint32Array {
  const bits = new Uint32Array(positiveValues.buffer);
  const packed = new Uint32Array(2 * bits.length);
  bits.forEach((value, index) => {
    packed[2 * index] = index;
    packed[2 * index + 1] = value;
  });
  new BigUint64Array(packed.buffer).sort();
  return bits.map((_, index) => packed[2 * index]);
}
