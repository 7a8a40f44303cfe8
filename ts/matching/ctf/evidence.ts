/** Judges a fit ring by ring, since one bump in a sample's spectrum can outweigh many true rings. */
import type { RingModel } from './model';
import type { RingData } from './refine';
import { SECTORS } from './spectrum';

export interface Evidence {
  /** In SDs. */
  significance: number;
  /** Where the last ring that fits ends. */
  resolutionAngstrom: number;
}

/** No ring counts for more SDs than this, so it takes two clear ones to pass `LEAST_SIGNIFICANCE`. */
const MOST_RING_SDS = 5;
/** The best of the search's million trials reaches about 5 in noise. */
export const LEAST_SIGNIFICANCE = 6.5;
/** The rings fit as far as they stand, on average, so many SDs above the noise. */
const FITTING_RING_SDS = 1;

export function evidenceOf(data: RingData, model: RingModel): Evidence {
  let significance = 0;
  let sum = 0;
  let counted = 0;
  let surplus = 0;
  let mostSurplus = 0;
  let lastSquare = 0;
  for (const { sds, endSquare } of ringScores(data, model)) {
    const limited = Math.max(-MOST_RING_SDS, Math.min(MOST_RING_SDS, sds));
    sum += limited;
    counted++;
    significance = Math.max(significance, sum / Math.sqrt(counted));
    surplus += limited - FITTING_RING_SDS;
    if (surplus <= mostSurplus) continue;
    mostSurplus = surplus;
    lastSquare = endSquare;
  }
  return { significance, resolutionAngstrom: lastSquare ** -0.5 };
}

/** For each zero of the CTF, how far the power dips between the maxima on either side, and the k² of the outer one. */
function ringScores(
  { spectrum, excess, noiseScale }: RingData,
  model: RingModel,
): { sds: number; endSquare: number }[] {
  const { counts, squares } = spectrum;
  const rings: { count: number; excess: number; model: number; square: number; product: number; end: number }[] = [];
  for (let shell = spectrum.firstShell; shell < spectrum.shells && model.ringShells(shell) < Infinity; shell++) {
    if (model.onset(shell) === 0) continue;
    for (let bin = shell * SECTORS; bin < (shell + 1) * SECTORS; bin++) {
      const phase = model.phaseOfBin(spectrum, bin);
      if (counts[bin] === 0 || phase < 0) continue;
      const value = -Math.cos(2 * phase);
      const sums = (rings[Math.round(phase / Math.PI)] ??= {
        count: 0,
        excess: 0,
        model: 0,
        square: 0,
        product: 0,
        end: 0,
      });
      sums.count += counts[bin];
      sums.excess += excess[bin];
      sums.model += counts[bin] * value;
      sums.square += counts[bin] * value * value;
      sums.product += excess[bin] * value;
      sums.end = Math.max(sums.end, squares[bin]);
    }
  }
  return rings.flatMap((sums, zero) => {
    const mean = sums.model / sums.count;
    const norm = sums.square - mean * sums.model;
    if (!(norm > 1)) return [];
    const sds = (sums.product - mean * sums.excess) / (noiseScale * Math.sqrt(norm));
    return [{ sds, endSquare: Math.min(sums.end, model.squareAt((zero + 0.5) * Math.PI) || Infinity) }];
  });
}
