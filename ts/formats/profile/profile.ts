/** Intensity against q, in 1/Å and never falling. */
export interface Curve {
  q: Float64Array;
  intensity: Float64Array;
}

/** A curve with the standard error of each point. */
export interface Profile extends Curve {
  sigma: Float64Array;
}

/** Every measured row of a file. A masked row (NaN in the file) has an intensity and an error of 0. */
export interface ProfileFile extends Profile {
  /** False where the file has no usable errors; `sigma` is then all 0. */
  hasErrors: boolean;
  /** The unit that the file's q was taken to be in. `q` itself is always in 1/Å. */
  qUnit: QUnit;
  /** The smooth or calculated curve of a fit file, on its own q. */
  fit?: Curve;
  dmaxAngstrom?: number;
  /** What the user should be told about the file. */
  warnings: string[];
}

/** The unit whose inverse q is in: Å or nm. */
export type LengthUnit = 'a' | 'nm';

export interface QUnit {
  unit: LengthUnit;
  /** Who named the unit: the caller, the file, or nobody. */
  source: 'given' | 'file' | 'assumed';
  /** The unit and the reason in words, such as "1/nm, as the file says". */
  text: string;
}

export const MAX_PROFILE_POINTS = 200_000;
