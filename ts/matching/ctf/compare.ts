/** Whether a given defocus agrees with a fitted one. */
import type { Defocus } from '../settings';
import { parametersOf } from './model';

/** At 300 kV, an error of this size turns the CTF's phase at 4 Å by over a radian. Good fits differ by less. */
const TOLERANCE_ANGSTROM = 300;

/** A search covers the sample's thickness, so half of that may lie between the means. Astigmatism is not searched. */
export function disagreementOf(
  given: Defocus,
  fitted: Defocus,
  thicknessAngstrom: number,
): 'mean' | 'astigmatism' | undefined {
  const a = parametersOf(given, 0);
  const b = parametersOf(fitted, 0);
  if (Math.abs(a.meanAngstrom - b.meanAngstrom) > Math.max(TOLERANCE_ANGSTROM, thicknessAngstrom / 2)) return 'mean';
  const astigmatism = Math.hypot(a.cosineAngstrom - b.cosineAngstrom, a.sineAngstrom - b.sineAngstrom);
  return astigmatism > TOLERANCE_ANGSTROM ? 'astigmatism' : undefined;
}
