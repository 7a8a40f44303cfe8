/** The shape of an entry in the registry of formats. */

/** What a file is good for. */
export type Content =
  | 'image'
  | 'movie'
  | 'stack'
  | 'volume'
  | 'atoms'
  | 'ctf'
  | 'particles'
  | 'parameters'
  | 'rotations'
  | 'mtf'
  | 'profile'
  | 'other';

/** What a format is known by. */
export interface FileStart {
  /** The first 64 KiB, unpacked from gzip. */
  bytes: Uint8Array;
  /** The same as text; empty for a binary file. */
  text: string;
  /** Only for formats whose first bytes cannot tell them apart. */
  name: string;
}

export interface Format {
  /** Such as "MRC". Entries that one reader serves share it. */
  name: string;
  /** Completes "it is", as in "a PNG image". */
  label: string;
  holds: Content;
  matches(start: FileStart): boolean;
}
