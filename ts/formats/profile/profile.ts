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
  /** False where the file has no errors; `sigma` is then all 0. */
  hasErrors: boolean;
  /** The smooth or calculated curve of a fit file, on its own q. */
  fit?: Curve;
  dmaxAngstrom?: number;
  /** What the user should be told about the file. */
  warnings: string[];
}

/** The unit whose inverse q is in: Å or nm. */
export type LengthUnit = 'a' | 'nm';

export const MAX_PROFILE_POINTS = 200_000;
