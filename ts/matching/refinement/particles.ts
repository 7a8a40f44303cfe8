/** From the poses that are worth refining to the list of particles, with what is known of each one's worth. */
import { max } from 'd3-array';
import { strengthOf } from '../picking/peaks';
import type { Picks } from '../picking/picks';
import { allowedBy, type SearchBasis } from '../plan/basis';
import { SEARCH_LIMITS } from '../plan/limits';
import type { Particle, SearchResult } from '../result';
import { extentOf } from '../template/extent';
import { pointGroup, symmetricAngleRad } from '../template/symmetry';
import { falseDiscoveryRates, levelOfNoisePicks, noisePicksAbove } from './discovery-rate';
import { distinctParticles, sameSpotPixels } from './distinct';
import { footprintMeter } from './footprint';
import { agreementOf, judgePicks } from './likeness';
import { withoutFittedNoise } from './particle-fit';
import type { RefinedSpot } from './refiner';
import { levelOfMaxima } from './significance';
import { spotsOf, type SpotShape } from './spots';
import type { Starts } from './starts';
import type { StageOptions } from './threads';
import type { Workbench } from './workbench';

/** The final band holds a little more than narrowing's last, so a pose can gain this much in refinement. */
const REFINEMENT_GAIN = 0.9;
/** Narrowing's cuts leave next to nothing this far under the threshold. */
const MOST_BELOW_THRESHOLD = 2;
/** Orientations count as different from this many widths of a peak on. */
const DIFFERENT_WIDTHS = 3;

type Found = RefinedSpot & { candidate: number };

export async function particlesOf(
  basis: SearchBasis,
  picks: Picks,
  { starts, strongCount, narrowedShare, sphericalShare, whitened }: Starts,
  bench: Workbench,
  options: StageOptions,
): Promise<Pick<SearchResult, 'particles' | 'refinedThreshold' | 'agreement'>> {
  const { settings } = basis;
  const { extents, limits, isOnGrid } = picks;
  const { widths } = bench.refiner.fine;
  const threshold = Math.max(picks.leastThreshold, levelOfMaxima(extents, widths));
  const { maxFalseDiscoveryRate } = settings;
  const noiseAbove = (level: number): number =>
    noisePicksAbove(level, { extents, widths, sphericalShare, recallAt: picks.recallAt });
  const expectedParticles = Math.max(1, strongCount);
  // A list ends where noise has as many maxima as there are particles, or, for a chosen rate, gives as many picks.
  const lowestUseful = maxFalseDiscoveryRate
    ? levelOfNoisePicks(expectedParticles, threshold - MOST_BELOW_THRESHOLD, noiseAbove)
    : Math.max(settings.pickThreshold, levelOfMaxima(extents, widths, expectedParticles));
  const listedFrom = Math.min(threshold, lowestUseful);
  const shape: SpotShape = {
    radiusPixels: sameSpotPixels(bench, settings),
    angleRad: Math.max(settings.clusterAngleRad, DIFFERENT_WIDTHS * widths.turnZ),
    group: pointGroup(settings.symmetry),
  };

  // On a grid, refinement begins with a survey, which costs too much to spend on all that passed narrowing.
  const refinedFrom = isOnGrid ? narrowedShare * listedFrom - REFINEMENT_GAIN : -Infinity;
  const allSpots = spotsOf(starts, shape).filter((spot) =>
    spot.some(({ isCertain, score }) => isCertain || score >= refinedFrom),
  );
  const spots = allSpots.slice(0, SEARCH_LIMITS.peaks);
  if (spots.length < allSpots.length) {
    const text = `${allSpots.length} places pass the threshold; only the strongest ${spots.length} are refined. Mask carbon and ice.`;
    options.onNotice?.({ level: 'warning', text });
  }
  const refined = await bench.refineSpots(
    spots,
    { limits, surveys: isOnGrid, floor: isOnGrid ? -Infinity : listedFrom },
    options,
    threshold,
  );
  const allowed = allowedBy(basis);
  const isListed = ({ score, candidate, x, y }: Found): boolean => {
    if (!isOnGrid) return score >= listedFrom && allowed(x, y);
    return (
      score >= (settings.maxFalseDiscoveryRate ? listedFrom : threshold) ||
      strengthOf(picks.peakOf(candidate, 0).peak) >= settings.pickThreshold
    );
  };
  const found = refined.flatMap((spot, index): Found[] =>
    spot ? [{ ...spot, candidate: spots[index][spot.source].candidate }] : [],
  );
  const { kept, dropped } = distinctParticles(found.filter(isListed), bench, settings, threshold);
  if (dropped > 0) {
    const text = `${dropped} significant ${dropped === 1 ? 'pose was' : 'poses were'} dropped for matching stronger picks beside them. For a filament's segments, set keep_overlaps_flag 1.`;
    options.onNotice?.({ level: 'info', text });
  }

  const footprintAt = footprintMeter(whitened, extentOf(basis.inputs.template).bodyAngstrom);
  const likeness = judgePicks(
    kept.map((spot) => ({ ...spot, footprint: footprintAt(spot) })),
    threshold,
  );
  const alike = kept.filter((_, index) => !likeness[index].rejected);
  const rates = falseDiscoveryRates(
    alike.map(({ score }) => score),
    noiseAbove,
  );
  const rateOf = new Map(alike.map((spot, rank) => [spot, rates[rank]]));
  const thresholdAt = (most: number): number => {
    const accepted = rates.filter((rate) => rate <= most).length;
    return levelOfNoisePicks(most * Math.max(1, accepted), listedFrom, noiseAbove);
  };
  const refinedThreshold = maxFalseDiscoveryRate ? thresholdAt(maxFalseDiscoveryRate) : threshold;
  // Where no other orientation passed, the best of them is about the highest maximum of one spot's noise, on top of
  // the part of the particle that every view shares.
  const spotNoise = levelOfMaxima({ ...extents, shiftX: shape.radiusPixels, shiftY: shape.radiusPixels }, widths, 1);
  const unseenRival = (score: number): number =>
    Math.max(spotNoise, sphericalShare * score + Math.sqrt(1 - sphericalShare) * spotNoise);

  const particles = kept.map((spot, rank): Particle => {
    const { x, y, rotation, defocus, score, refined, rivals } = spot;
    const different = rivals.filter(
      (rival) => symmetricAngleRad(rival.rotation, rotation, shape.group) > shape.angleRad,
    );
    return {
      x,
      y,
      rotation,
      defocus,
      score,
      refined,
      significant: score >= refinedThreshold && !likeness[rank].rejected,
      ...likeness[rank],
      ...(rateOf.has(spot) && { falseDiscoveryRate: rateOf.get(spot) }),
      orientationMargin: Math.max(0, score - Math.max(unseenRival(score), max(different, (rival) => rival.score) ?? 0)),
      ...picks.peakOf(spot.candidate, rank),
    };
  });
  const significant = kept
    .filter((_, rank) => particles[rank].significant)
    .map(({ rings }) => withoutFittedNoise(rings));
  return {
    refinedThreshold,
    particles: isOnGrid
      ? particles
      : particles.filter(
          ({ score, falseDiscoveryRate = 1 }) =>
            score >= Math.min(threshold, refinedThreshold) || falseDiscoveryRate <= SEARCH_LIMITS.falseDiscoveryRate,
        ),
    ...(significant.length > 0 && { agreement: agreementOf(significant) }),
  };
}
