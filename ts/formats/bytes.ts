/** The bytes of an array, not copied. WebAssembly, and so every host that Ewald runs in, is little-endian. */
export function bytesOf(values: ArrayBufferView): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

/** A file's content, as Node's `readFile` or a browser's `arrayBuffer` gives it. */
export type BinaryInput = Uint8Array | ArrayBuffer;

export function toBytes(input: BinaryInput): Uint8Array {
  return ArrayBuffer.isView(input) ? input : new Uint8Array(input);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Whether a file begins with a signature, given as bytes or as one character a byte. */
export function startsWith(bytes: Uint8Array, signature: readonly number[] | string): boolean {
  return [...signature].every((byte, index) => bytes[index] === (typeof byte === 'string' ? byte.charCodeAt(0) : byte));
}
