/** An atomic model, one array a column. */
export interface Atoms {
  count: number;
  /** x, y, z of each atom in turn. */
  positionsAngstrom: Float64Array;
  atomicNumbers: Uint8Array;
  occupancies: Float32Array;
  /** In Å². */
  bFactors: Float32Array;
  names: string[];
  residueNames: string[];
  residueNumbers: Int32Array;
  insertionCodes: string[];
  chains: string[];
}
