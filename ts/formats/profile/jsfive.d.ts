/** The part of jsfive that we use. The package ships no types. */
declare module 'jsfive' {
  export class Dataset {
    attrs: Record<string, unknown>;
    shape: number[];
    value: unknown[];
  }
  export class Group {
    attrs: Record<string, unknown>;
    keys: string[];
    get(name: string): Group | Dataset | null;
  }
  export class File extends Group {
    constructor(buffer: ArrayBuffer, name?: string);
  }
}
