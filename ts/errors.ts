/** Where in the user's input something stands, for messages. */
export interface Place {
  file?: string;
  line?: number;
}

/** A fault in what the user gave us. The message names the cause and what to do; the command line exits with 2. */
export class InputError extends Error {
  override readonly name = 'InputError';

  /** `file` and `line` (from 1) lead the message where they are known. */
  constructor(cause: string, place: Place = {}) {
    const where = [place.file, place.line === undefined ? undefined : `line ${place.line}`].filter(Boolean).join(', ');
    super(where ? `${where}: ${cause}` : cause);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
