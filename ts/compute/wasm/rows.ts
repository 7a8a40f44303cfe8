/** The kernels of a SEC-SAXS run: products of its matrices, reading its columns, and its peaks' curves. */
import secModule, { type Kernels } from '../../../build/wasm/sec';
import { withScratch, type Heap } from './heap';

/** A matrix as rows of equal length. */
export type Rows = readonly ArrayLike<number>[];

const evenLength = (rows: Rows): number => 2 * Math.ceil((rows[0]?.length ?? 0) / 2);

/** Lays the matrices out in the heap, lets `kernel` fill `count` rows after them, and returns those rows. */
function withMatrices(
  matrices: Rows[],
  [count, length, stride]: number[],
  kernel: (kernels: Kernels, addresses: number[], out: number) => void,
): Float64Array[] {
  return withScratch((heap) => {
    let total = count * stride;
    for (const rows of matrices) total += rows.length * evenLength(rows);
    const memory = heap.array(Float64Array, total);
    const addresses = [] as number[];
    let at = 0;
    for (const rows of matrices) {
      addresses.push(memory.byteOffset + 8 * at);
      for (let row = 0, step = evenLength(rows); row < rows.length; row++, at += step) memory.set(rows[row], at);
    }
    kernel(heap.kernels(secModule), addresses, memory.byteOffset + 8 * at);
    const { buffer } = memory.slice(at);
    const rows = [] as Float64Array[];
    for (let row = 0; row < count; row++) rows.push(new Float64Array(buffer, 8 * row * stride, length));
    return rows;
  });
}

/** a·bᵀ: the dot product of each row of `a` with each row of `b`. */
export function dotProducts(a: Rows, b: Rows = a): Float64Array[] {
  return withMatrices(b === a ? [a] : [a, b], [a.length, b.length, b.length], (kernels, [left, right = left], out) =>
    kernels.dotProducts(left, a.length, right, b.length, evenLength(a), out),
  );
}

function combine(weights: Rows, rows: Rows, squared: boolean): Float64Array[] {
  const stride = evenLength(rows);
  return withMatrices([weights, rows], [weights.length, rows[0].length, stride], (kernels, [left, right], out) =>
    kernels.combineRows(left, evenLength(weights), weights.length, right, rows.length, stride, squared, out),
  );
}

/** weights·rows: one weighted sum of `rows` for each row of `weights`. */
export function combineRows(weights: Rows, rows: Rows): Float64Array[] {
  return combine(weights, rows, false);
}

/** The standard errors of `combineRows`, from the independent errors of its rows. */
export function combineErrors(weights: Rows, errors: Rows): Float64Array[] {
  return combine(weights, errors, true).map((variances) => variances.map(Math.sqrt));
}

/** The columns of a text's lines that are exactly `width` plain ASCII numbers, if there are exactly `count` such. */
export function scanColumns(text: Uint8Array, width: number, count: number): Float64Array[] | undefined {
  return withScratch((heap) => {
    const bytes = heap.array(Uint8Array, text.length + 1);
    bytes.set(text);
    bytes[text.length] = '\n'.charCodeAt(0);
    const capacity = count + 1;
    const out = heap.array(Float64Array, width * capacity);
    const found = heap.kernels(secModule).scanRows(bytes.byteOffset, bytes.length, width, capacity, out.byteOffset);
    if (found !== count) return undefined;
    return Array.from({ length: width }, (_, column) => out.slice(column * capacity, column * capacity + count));
  });
}

/** A curve's values at `frames`, from a kernel that replaces each frame number by its value. */
export function curveAt(
  frames: ArrayLike<number>,
  kernel: (kernels: Kernels, address: number, heap: Heap) => void,
): Float64Array {
  return withScratch((heap) => {
    const curve = heap.array(Float64Array, frames);
    kernel(heap.kernels(secModule), curve.byteOffset, heap);
    return curve.slice();
  });
}
