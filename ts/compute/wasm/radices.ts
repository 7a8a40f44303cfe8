/** Chooses transform lengths, and the stages for each. */

/** What a stage of each radix costs a point, and its twiddles, in tenths of a nanosecond on the machine of the benchmarks. */
const STAGE_COST: Readonly<Record<number, number>> = {
  2: 4.8,
  3: 5.5,
  4: 5.8,
  5: 8.6,
  6: 7.5,
  7: 12.5,
  8: 8.7,
  9: 11.6,
  10: 12,
  12: 11.5,
};
const TWIDDLE_COST = 5;
/** Elements this far apart fall into the same set of the first-level cache. */
const ALIASING_SPAN = 128;

export function areCoprime(a: number, b: number): boolean {
  return b === 0 ? a === 1 : areCoprime(b, a % b);
}

export interface Stages {
  /** In the order in which they run. */
  radices: number[];
  cost: number;
}

const known = new Map<string, Stages>();

function cheapest(length: number, firstRadices: 'any' | 'fours'): Stages {
  if (length === 1) return { radices: [], cost: 0 };
  let best = known.get(`${length} ${firstRadices}`);
  if (best) return best;
  best = { radices: [], cost: Infinity };
  for (const radix of Object.keys(STAGE_COST).map(Number)) {
    const span = length / radix;
    if (!Number.isInteger(span) || (span === 1 && firstRadices === 'fours' && radix % 4 > 0)) continue;
    const earlier = cheapest(span, firstRadices);
    // A first stage has one twiddle fewer in each butterfly.
    const twiddles = areCoprime(radix, span)
      ? 0
      : TWIDDLE_COST * (earlier.radices.length === 1 ? (span - 1) / span : 1);
    const aliasing = span % ALIASING_SPAN === 0 && radix > 8 ? radix : 0;
    const cost = earlier.cost + STAGE_COST[radix] + twiddles + aliasing;
    if (cost < best.cost) best = { radices: [...earlier.radices, radix], cost };
  }
  known.set(`${length} ${firstRadices}`, best);
  return best;
}

/** The cheapest stages. A radix that is coprime to all before it needs no twiddles. Infinite for a prime above 7. */
export function stagesOf(length: number): Stages {
  return cheapest(length, 'any');
}

/** The cheapest that start with a multiple of 4. */
export function rowStagesOf(length: number): Stages {
  return cheapest(length, 'fours');
}

/** The multiple of 4, from `least` up, whose two-dimensional transform is quickest. It has no prime factor above 7. */
export function fastLength(least: number): number {
  let best = { length: 0, cost: Infinity };
  // Below 20 a transform can be a single stage, and the search's fused kernels need two.
  for (let length = Math.max(20, 4 * Math.ceil(least / 4)); best.length === 0 || length < 1.1 * least; length += 4) {
    const cost = length * length * (stagesOf(length).cost + 2 * STAGE_COST[2]);
    if (cost < best.cost) best = { length, cost };
  }
  return best.length;
}
