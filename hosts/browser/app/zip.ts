import { Zip, ZipDeflate } from 'fflate';
import type { OutputFile } from '../../../ts/report/output-file';

/** A plain ZIP file counts bytes in 32 bits. */
const MAX_BYTES = 2 ** 32 - 2 ** 24;
const PIECE_BYTES = 2 ** 22;

/** The content in pieces that own their memory. */
export async function* piecesOf({ content }: OutputFile): AsyncIterable<Uint8Array<ArrayBuffer>> {
  for await (const piece of typeof content === 'function' ? content() : [content]) {
    const bytes = typeof piece === 'string' ? new TextEncoder().encode(piece) : piece;
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) yield bytes.slice(start, start + PIECE_BYTES);
  }
}

/** The pieces go into blobs as they come, which the browser may keep on disk. */
export async function zipOutputs(outputs: OutputFile[], onFile: (done: number) => void): Promise<Blob> {
  const parts: Blob[] = [];
  let packedBytes = 0;
  const zip = new Zip((error, piece) => {
    if (error) throw error;
    parts.push(new Blob([piece as Uint8Array<ArrayBuffer>]));
    packedBytes += piece.length;
  });
  for (const [index, output] of outputs.entries()) {
    onFile(index);
    const entry = new ZipDeflate(output.name, { level: 1 });
    zip.add(entry);
    let bytes = 0;
    for await (const piece of piecesOf(output)) {
      bytes += piece.length;
      if (Math.max(bytes, packedBytes) > MAX_BYTES) {
        throw new Error(`With ${output.name} the download would pass its limit of 4 GB. Use the command line.`);
      }
      entry.push(piece);
    }
    entry.push(new Uint8Array(), true);
  }
  zip.end();
  return new Blob(parts, { type: 'application/zip' });
}
