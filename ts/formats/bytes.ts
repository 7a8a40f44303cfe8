/** The bytes of an array, not copied. WebAssembly, and so every host that Ewald runs in, is little-endian. */
export function bytesOf(values: ArrayBufferView): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}
