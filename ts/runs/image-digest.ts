/** Tells whether a micrograph is still the file that a result was found in. */
import { bytesToHex } from '@noble/hashes/utils.js';
import type { SearchParameters } from '../formats/parameters/index';
import { readInput } from './files';
import type { Host } from './host';

/** The SHA-256 of the image's file, for result.json. */
export async function imageDigestOf(host: Host, { imageFile }: SearchParameters): Promise<string | undefined> {
  if (imageFile === undefined) return undefined;
  const bytes = (await readInput(host, imageFile)) as Uint8Array<ArrayBuffer>;
  return bytesToHex(new Uint8Array(await crypto.subtle.digest('SHA-256', bytes)));
}
