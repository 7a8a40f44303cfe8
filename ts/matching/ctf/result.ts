import type { Grid } from '../../math/grid';
import type { Defocus } from '../settings';

/** The Thon rings and their fit against frequency, averaged along the fitted ellipses. All four have one length. */
export interface RingProfile {
  /** In 1/Å, rising. */
  frequencies: number[];
  /** The power less its background, scaled so that clear rings run from about 0 to 1. */
  observed: number[];
  /** The squared CTF, without its envelopes. */
  fitted: number[];
  /** The correlation of the two over the nearest few rings. */
  agreement: number[];
}

/** The CTF that best explains a micrograph's power spectrum. Plain data. */
export interface CtfFit {
  /** The first value is the larger, and the angle lies within ±90°. It means nothing if there are no rings. */
  defocus: Defocus;
  /** As given, unless it was fitted. */
  phaseShiftRad: number;
  /** The correlation of the fit with the spectrum. */
  score: number;
  /** How far the rings stand above the spectrum's noise, in SDs. */
  significance: number;
  /** How far the rings fit, or null if the image shows none. */
  resolutionAngstrom: number | null;
  /** The frequencies that were fitted. */
  rangeAngstrom: [coarsest: number, finest: number];
  profile: RingProfile;
  /**
   * A square picture with values from 0 to 1 and zero frequency at its centre: the spectrum on the left, the fit on the
   * right. Its edge lies at 1 / (2 · pixelAngstrom).
   */
  picture: Grid;
}
