/** Packs a job's output files into the ZIP file that the user downloads. */
import { Zip, ZipPassThrough } from 'fflate';
import type { RunOptions } from '../../../ts/compute/runtime';
import type { OutputFile } from '../../../ts/report/output-file';

/** A plain ZIP file counts bytes in 32 bits. */
const MAX_BYTES = 2 ** 32 - 2 ** 24;
const PIECE_BYTES = 2 ** 22;
/** ZIP's number for the method. */
const DEFLATE = 8;

/** The content in copied pieces, since a writer may use its buffer again. */
async function* piecesOf({ content }: OutputFile): AsyncIterable<Uint8Array<ArrayBuffer>> {
  for await (const piece of typeof content === 'function' ? content() : [content]) {
    const bytes = typeof piece === 'string' ? new TextEncoder().encode(piece) : piece;
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) yield bytes.slice(start, start + PIECE_BYTES);
  }
}

/** The content as a file, which the browser may keep on disk. */
export async function fileOf(output: OutputFile): Promise<File> {
  const pieces = [];
  for await (const piece of piecesOf(output)) pieces.push(new Blob([piece]));
  return new File(pieces, output.name);
}

export function outputOf(file: File): OutputFile {
  async function* content(): AsyncIterable<Uint8Array> {
    for (let start = 0; start < file.size; start += PIECE_BYTES) {
      yield new Uint8Array(await file.slice(start, start + PIECE_BYTES).arrayBuffer());
    }
  }
  return { name: file.name, content };
}

/** An entry that the browser's own deflate packs, which is faster than a script's. */
class NativeEntry extends ZipPassThrough {
  override compression = DEFLATE;

  /** `push` has counted the piece's length and checksum, which is all that it is used for. */
  protected override process(): void {}

  async fill(pieces: AsyncIterable<Uint8Array<ArrayBuffer>>, afterPiece: () => void): Promise<void> {
    const { readable, writable } = new CompressionStream('deflate-raw');
    const packed = readable.pipeTo(new WritableStream({ write: (piece) => this.ondata(null, piece, false) }));
    const writer = writable.getWriter();
    for await (const piece of pieces) {
      this.push(piece);
      await writer.write(piece);
      afterPiece();
    }
    await Promise.all([writer.close(), packed]);
    this.push(new Uint8Array(), true);
    this.ondata(null, new Uint8Array(), true);
  }
}

/** The packed pieces go into blobs as they come, which the browser may keep on disk. */
export async function zipOutputs(outputs: OutputFile[], { onProgress }: RunOptions = {}): Promise<Blob> {
  const blobs: Blob[] = [];
  const waiting: BlobPart[] = [];
  let packedBytes = 0;
  const zip = new Zip((error, piece) => {
    if (error) throw error;
    waiting.push(piece);
    packedBytes += piece.length;
  });
  for (const [index, output] of outputs.entries()) {
    onProgress?.({ stage: 'packing', done: index, total: outputs.length, unit: 'files' });
    const entry = new NativeEntry(output.name);
    zip.add(entry);
    await entry.fill(piecesOf(output), () => {
      if (Math.max(entry.size, packedBytes) > MAX_BYTES) {
        throw new Error(`With ${output.name} the download would pass its limit of 4 GB. Use the command line.`);
      }
      if (waiting.length > 0) blobs.push(new Blob(waiting.splice(0)));
    });
  }
  zip.end();
  return new Blob([...blobs, ...waiting], { type: 'application/zip' });
}
