import type { z } from 'zod';
import { errorCode } from './files';
import type { Host } from './host';

const MAX_BYTES = 2 ** 28;

/** The content of one of our own JSON files, or undefined if it is missing or not of that form. */
export async function readJson<Content>(
  host: Host,
  path: string,
  form: z.ZodType<Content>,
): Promise<Content | undefined> {
  const status = await host.files.status(path);
  if (status?.kind !== 'file' || status.bytes > MAX_BYTES) return undefined;
  try {
    const file = await host.files.open(path, 'read');
    // Another process may replace the file by a longer one at any moment, so its end is found by reading.
    const decoder = new TextDecoder();
    const buffer = new Uint8Array(2 ** 16);
    let text = '';
    try {
      for (let position = 0, count; (count = await file.read(buffer, position)) > 0; position += count) {
        text += decoder.decode(buffer.subarray(0, count), { stream: true });
      }
    } finally {
      await file.close();
    }
    return form.safeParse(JSON.parse(text)).data;
  } catch (error) {
    if (error instanceof SyntaxError || errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}
