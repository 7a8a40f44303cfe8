/** The Porod volume and the volume of correlation of a measured profile. */
import type { Profile } from '../../formats/profile/profile';
import { massByCorrelation, massByPorod, type Estimate, type Volumes } from '../sasrec/quantities';
import { SHAPE_Q, type MassEstimate } from './estimate';
import { i0Over, integralFromZero, integralOfPoints, type ProfileStart } from './integrals';

/** Porod's integral ends here, in q·Rg, or with the data. */
const LAST_QRG = 8;
/** A profile that ends sooner has not begun to follow Porod's law. */
const SHORTEST_QRG = 2.5;
/** Porod's constant is the mean of q⁴·I from this share of the last q on, which spans a whole wave of a sphere's. */
const TAIL_START = 0.6;

function porodInvariantOf(profile: Profile, start: ProfileStart, lastQ: number): Estimate {
  const body = integralFromZero(profile, start, 2, lastQ);
  const plateau = integralOfPoints(profile, start.first, 4, TAIL_START * lastQ, lastQ);
  // Beyond the data, I = K/q⁴ adds K/lastQ.
  const toTail = 1 / ((1 - TAIL_START) * lastQ ** 2);
  return { value: body.value + toTail * Math.max(0, plateau.value), error: body.error + toTail * plateau.error };
}

/** Undefined where the profile is too short, or too negative at high q. The masses are those of `mass`, where it has them. */
export function measuredVolumes(profile: Profile, start: ProfileStart, mass?: MassEstimate): Volumes | undefined {
  const rg = start.rgAngstrom;
  const lastQ = Math.min(SHAPE_Q, profile.q[profile.q.length - 1]);
  if (lastQ * rg < SHORTEST_QRG) return undefined;
  const porodInvariant = porodInvariantOf(profile, start, Math.min(lastQ, LAST_QRG / rg));
  const porodVolume = i0Over(porodInvariant, start, 2 * Math.PI ** 2);
  const correlationVolume = i0Over(integralFromZero(profile, start, 1, lastQ), start);
  if (!porodVolume || !correlationVolume) return undefined;
  const porodShare = porodVolume.error / porodVolume.value;
  const correlationShare = correlationVolume.error / correlationVolume.value;
  const within = (value: number, share: number): Estimate => ({ value, error: value * share });
  const ratio = correlationVolume.value ** 2 / rg;
  return {
    porodInvariant,
    porodVolume,
    porodMassDa: mass?.methods.porod ?? within(massByPorod(porodVolume.value), porodShare),
    correlationVolume,
    correlationMassDa:
      mass?.methods.correlation ?? within(massByCorrelation(ratio, mass?.molecule === 'RNA'), 2 * correlationShare),
    correlationLengthAngstrom: within(porodVolume.value / (2 * Math.PI * correlationVolume.value), porodShare),
  };
}
