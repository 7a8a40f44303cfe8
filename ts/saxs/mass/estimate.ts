/** The mass of a protein or an RNA from its profile, with the range in which it probably lies. */
import type { Profile } from '../../formats/profile/profile';
import type { GuinierFit } from '../guinier';

export interface MassOptions {
  /** Takes the laws for RNA, not those for proteins. */
  rna?: boolean;
}

export interface MassEstimate {
  massDa: number;
  rangeDa: [low: number, high: number];
}

const LAST_Q = 0.3;
const SHORTEST_Q = 0.15;
const RANGE_FACTOR = 1.4;

/** Undefined where the profile is too short or too noisy for a mass. */
export function estimateMass(
  { q, intensity }: Profile,
  { rgAngstrom, i0, first }: GuinierFit,
  { rna }: MassOptions = {},
): MassEstimate | undefined {
  let integral = ((3 * i0) / (2 * rgAngstrom ** 2)) * (1 - Math.exp(-((q[first] * rgAngstrom) ** 2) / 3));
  for (let point = first + 1; point < q.length && q[point] <= LAST_Q; point++) {
    integral += ((q[point] - q[point - 1]) * (q[point] * intensity[point] + q[point - 1] * intensity[point - 1])) / 2;
  }
  if (!(integral > 0) || q[q.length - 1] < SHORTEST_Q) return undefined;
  // Rambo and Tainer (2013)
  const ratio = (i0 / integral) ** 2 / rgAngstrom;
  const massDa = rna ? (ratio / 0.00934) ** 0.808 : ratio / 0.1231;
  return { massDa, rangeDa: [massDa / RANGE_FACTOR, massDa * RANGE_FACTOR] };
}
