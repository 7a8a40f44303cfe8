import secModule from '../../../build/wasm/sec';
import { withScratch, type Heap } from './heap';

/** A matrix as rows of equal length. */
export type Rows = readonly ArrayLike<number>[];

const evenLength = (rows: Rows): number => 2 * Math.ceil((rows[0]?.length ?? 0) / 2);

function pack(heap: Heap, rows: Rows): number {
  const stride = evenLength(rows);
  const packed = heap.array(Float64Array, rows.length * stride);
  for (let row = 0; row < rows.length; row++) packed.set(rows[row], row * stride);
  return packed.byteOffset;
}

function unpack(packed: Float64Array, count: number, stride: number, length: number): Float64Array[] {
  const [copy, rows] = [packed.slice(), [] as Float64Array[]];
  for (let row = 0; row < count; row++) rows.push(copy.subarray(row * stride, row * stride + length));
  return rows;
}

/** a·bᵀ: the dot product of each row of `a` with each row of `b`. */
export function dotProducts(a: Rows, b: Rows = a): Float64Array[] {
  return withScratch((heap) => {
    const left = pack(heap, a);
    const right = b === a ? left : pack(heap, b);
    const out = heap.array(Float64Array, a.length * b.length);
    heap.kernels(secModule).dotProducts(left, a.length, right, b.length, evenLength(a), out.byteOffset);
    return unpack(out, a.length, b.length, b.length);
  });
}

function combine(weights: Rows, rows: Rows, squared: boolean): Float64Array[] {
  return withScratch((heap) => {
    const [left, right, stride] = [pack(heap, weights), pack(heap, rows), evenLength(rows)];
    const out = heap.array(Float64Array, weights.length * stride);
    const kernels = heap.kernels(secModule);
    kernels.combineRows(left, evenLength(weights), weights.length, right, rows.length, stride, squared, out.byteOffset);
    return unpack(out, weights.length, stride, rows[0].length);
  });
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
