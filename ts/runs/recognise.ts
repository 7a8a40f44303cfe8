/** Asks the registry of formats about a file on disk, without reading all of it. */
import type { Format } from '../formats/format';
import { recognise, START_BYTES } from '../formats/registry';
import { readStart } from './files';
import type { Host } from './host';

/** Undefined if the file is missing, is a folder, or has no known format. */
export async function recogniseFile(host: Host, path: string): Promise<Format | undefined> {
  return recognise(await readStart(host, path, START_BYTES), path);
}
