type Piece = string | Uint8Array;

/** A file to be written by the command line, or packed into the page's download. */
export interface OutputFile {
  /** Relative to the output folder. */
  name: string;
  /** A large file is a function that yields its pieces in turn. */
  content: Piece | (() => Iterable<Piece> | AsyncIterable<Piece>);
}
