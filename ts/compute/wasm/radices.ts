/** Chooses transform lengths, and the stages for each. */

/** What a stage of each radix costs a point, in vector instructions, with its loads, stores and spills. */
const STAGE_COST: Readonly<Record<number, number>> = { 2: 10, 3: 11, 4: 10.5, 5: 13, 6: 13, 7: 16, 8: 14, 9: 18, 10: 17, 12: 18, 15: 21, 16: 21 };
const TWIDDLE_COST = 6;
/** Elements this far apart fall into the same set of the first-level cache. */
const ALIASING_SPAN = 128;

export function areCoprime(a: number, b: number): boolean {
  return b === 0 ? a === 1 : areCoprime(b, a % b);
}

interface Stages {
  /** In the order in which they run. */
  radices: number[];
  cost: number;
}

const known = new Map<number, Stages>([[1, { radices: [], cost: 0 }]]);

/** The cheapest stages. A radix that is coprime to all before it needs no twiddles. Infinite for a prime above 7. */
export function stagesOf(length: number): Stages {
  let best = known.get(length);
  if (best) return best;
  best = { radices: [], cost: Infinity };
  for (const radix of Object.keys(STAGE_COST).map(Number)) {
    const span = length / radix;
    if (!Number.isInteger(span)) continue;
    const earlier = stagesOf(span);
    const twiddles = areCoprime(radix, span) ? 0 : (TWIDDLE_COST * (radix - 1)) / radix;
    const aliasing = span % ALIASING_SPAN === 0 && radix > 8 ? radix : 0;
    const cost = earlier.cost + STAGE_COST[radix] + twiddles + aliasing;
    if (cost < best.cost) best = { radices: [...earlier.radices, radix], cost };
  }
  known.set(length, best);
  return best;
}

/** The multiple of 4, from `least` up, whose two-dimensional transform is quickest. It has no prime factor above 7. */
export function fastLength(least: number): number {
  let best = { length: 0, cost: Infinity };
  // Below 20 a transform can be a single stage, and the search's fused kernels need two.
  for (let length = Math.max(20, 4 * Math.ceil(least / 4)); best.length === 0 || length < 1.1 * least; length += 4) {
    const cost = length * length * (stagesOf(length).cost + STAGE_COST[2]);
    if (cost < best.cost) best = { length, cost };
  }
  return best.length;
}
