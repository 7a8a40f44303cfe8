/**
 * Dmax from the way that P(r) comes down. The last pairs of a particle are too few to be measured, and a trace of
 * oligomer outweighs them, so the end is extrapolated from higher up. The constants were set on simulated measurements of
 * atomic models (test/bench/saxs-simulated.bench.mjs, seeds 1 and 3).
 */
import { cumsum } from 'd3-array';
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import type { Profile } from '../../formats/profile/profile';
import { dot } from '../../math/vector';
import { evenlySpaced } from '../compare';
import { guinier, type GuinierFit } from '../guinier';
import { pairBasis } from './basis';
import { meanOver, scanSizes, SIZES, type SizeFit } from './size-scan';

export interface DmaxEstimate {
  dmaxAngstrom: number;
  /** Holds the true length in about 9 of 10 simulated measurements of folded particles. */
  rangeAngstrom: [low: number, high: number];
  /** Set where the data ask for faint pairs far beyond Dmax, out to this distance: oligomers, or a thin tail. */
  tailAngstrom?: number;
  /** Set where P(r) ends in a shelf: oligomers, or a thin or flexible part. If oligomers, Dmax is about this. */
  withoutShelfAngstrom?: number;
}

/** The share of all pairs that lie beyond the shoulder. A further lobe of the particle holds more. */
const TAIL_SHARE = 0.06;
/** Shares of P(r)'s peak, above which it has not reached its shoulder and its foot. */
const SHOULDER = 0.3;
const FOOT = 0.05;
/**
 * A second extrapolation, from the flank at this share of the peak, reaches on by this many times its stretch. The pairs
 * of a shelf carry the shoulder out to the flank, so that this end falls short of the first.
 */
const FLANK = 0.125;
const FLANK_REACH = 3.5;
const NOTABLE_SHELF = 0.9;
/** The median Dmax over Rg. Faults lengthen P(r) more often than they shorten it, so a longer end is drawn towards it. */
const USUAL_SIZE = 3.4;
/** The share of the excess over that size which is kept, on a logarithmic scale. It is best for folded particles. */
const TRUST = 0.65;
const RANGE_FACTORS = [0.88, 1.12];
const NOTABLE_TAIL = 1.25;
const DISTANCES = 201;

function endsOf(scan: SizeFit[]): { byFoot: number; byFlank: number } {
  const r = evenlySpaced(0, scan.at(-1)!.sizeAngstrom, DISTANCES);
  const p = r.map((at) =>
    meanOver(scan, ({ shannon, sizeAngstrom }) => dot(pairBasis(shannon.length, sizeAngstrom, at), shannon)),
  );
  const peak = Math.max(...p);
  const within = cumsum(p);
  const bodyPairs = (1 - TAIL_SHARE) * within[DISTANCES - 1];
  const last = within.findIndex((pairs) => pairs > bodyPairs);
  if (!(last > 0 && bodyPairs > 0)) return { byFoot: NaN, byFlank: NaN };
  const body = r[last] + r[1] * (0.5 - (within[last] - bodyPairs) / p[last]);
  const fallsTo = (share: number): number => {
    const level = share * peak;
    const below = p.findIndex((value, index) => index >= last && value < level);
    if (p[below - 1] < level) return body;
    return Math.max(body, r[below] - (r[1] * (level - p[below])) / (p[below - 1] - p[below]));
  };
  const flank = fallsTo(FLANK);
  return {
    // The end lies as far beyond the foot as the shoulder lies before it.
    byFoot: 2 * fallsTo(FOOT) - fallsTo(SHOULDER),
    byFlank: flank + FLANK_REACH * (flank - body),
  };
}

/** Undefined where no size fits. */
export function dmaxOfScan(scan: SizeFit[], rgAngstrom: number): DmaxEstimate | undefined {
  if (scan.length === 0) return undefined;
  const probable = meanOver(scan, ({ sizeAngstrom }) => sizeAngstrom);
  const { byFoot, byFlank } = endsOf(scan);
  // No body of this Rg is shorter than a hollow sphere: such an end is only a ripple.
  const isPossible = (size: number): boolean => size > SIZES[0] * rgAngstrom;
  const end = isPossible(byFoot) ? byFoot : probable;
  const usual = USUAL_SIZE * rgAngstrom;
  const dmaxAngstrom = Math.min(end, usual * (end / usual) ** TRUST);
  const shortest = isPossible(byFlank) ? Math.min(byFlank, dmaxAngstrom) : dmaxAngstrom;
  return {
    dmaxAngstrom,
    rangeAngstrom: [RANGE_FACTORS[0] * shortest, Math.max(RANGE_FACTORS[1] * end, probable)],
    tailAngstrom: probable > NOTABLE_TAIL * dmaxAngstrom ? probable : undefined,
    withoutShelfAngstrom: shortest < NOTABLE_SHELF * dmaxAngstrom ? shortest : undefined,
  };
}

export const NO_DMAX = 'No Dmax fits the profile, so one must be given.';

/** The particle's greatest length, from a cleaned profile that has a Guinier region. */
export function estimateDmax(profile: Profile, law: GuinierFit = guinier(profile), run: RunOptions = {}): DmaxEstimate {
  const estimate = dmaxOfScan(scanSizes(profile, law, run), law.rgAngstrom);
  if (!estimate) throw new InputError(NO_DMAX);
  return estimate;
}
