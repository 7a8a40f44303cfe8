/** From a scan's candidates to the poses that are worth refining: narrowing, then a second look. */
import { range } from 'd3-array';
import { Nearby } from '../picking/nearby';
import type { Picks } from '../picking/picks';
import type { SearchBasis } from '../plan/basis';
import { narrowingStages, roundedTo } from '../plan/narrowing';
import { TemplateSpectrum } from '../plan/spectrum';
import type { ParticleFit } from '../result';
import { extentOf } from '../template/extent';
import type { ScoredPose } from './climb';
import { listedCandidates, narrow, poseOfCandidate, type Match, type NarrowingRules } from './narrow';
import type { Survivor } from './narrower';
import { secondLook } from './second-look';
import { levelOfMaxima } from './significance';
import type { StageOptions } from './threads';

export interface Start extends ScoredPose {
  candidate: number;
  /** Whether it is refined whatever it scores. */
  isCertain: boolean;
}

export interface Starts {
  starts: Start[];
  /** The image that they are to be refined against. */
  whitened: Match['whitened'];
  fit?: ParticleFit;
  /** How many distinct particles seem significant already. */
  strongCount: number;
  /** Narrowing leaves out the outline, so its scores may be only this share of the final ones. */
  narrowedShare: number;
  /** The share of the template's power that is the same in every view. */
  sphericalShare: number;
}

/** With a wrong B-factor, a barely significant particle still comes this near the threshold in its best band. */
const NEAR_MISS_SCORE = 1.4;
/** A second look starts from poses that are on their peaks, so it needs only the last bands. */
const SECOND_LOOK_STAGES = 2;
const MOST_FITTED_PARTICLES = 3000;
/** Within this many rms radii of a stronger pose, a weaker one is the same particle. */
const SAME_RADII = 2;
/** Within this many, one with under this share of the score may be its side lobe. */
const SIDE_LOBE = { radii: 4, share: 0.7 };

/** The poses that are surely particles of their own, best first. */
function strongOf(narrowed: Survivor[], threshold: number, rmsPixels: number): Survivor[] {
  const taken = new Nearby<Survivor>(SIDE_LOBE.radii * rmsPixels);
  const strong: Survivor[] = [];
  for (const pose of narrowed.filter(({ score }) => score >= threshold).sort((a, b) => b.score - a.score)) {
    const owesTo = ({ x, y, score }: Survivor): boolean =>
      pose.score < SIDE_LOBE.share * score || Math.hypot(x - pose.x, y - pose.y) < SAME_RADII * rmsPixels;
    if (taken.around(pose).some(owesTo)) continue;
    taken.add(pose, pose);
    strong.push(pose);
  }
  return strong;
}

export async function startsOf(basis: SearchBasis, picks: Picks, options: StageOptions): Promise<Starts> {
  const {
    inputs: { template, image },
    settings,
    whitened,
  } = basis;
  const { candidates, certainScores, narrowing } = picks;
  const looksAgain = settings.secondLook ?? !picks.isOnGrid;
  const certainWith = (narrowed: Survivor[]): Start[] => {
    const scores = new Map(narrowed.map(({ source, score }) => [source, score]));
    return range(certainScores.length).map((candidate) => ({
      ...poseOfCandidate(candidates.poseOf(candidate), settings.defocus),
      score: Math.max(certainScores[candidate], scores.get(candidate) ?? 0),
      candidate,
      isCertain: true,
    }));
  };
  const spectrum = picks.spectrum ?? new TemplateSpectrum(template, whitened, settings);
  if (candidates.count === 0 || (certainScores.length === candidates.count && !looksAgain))
    return {
      starts: certainWith([]),
      whitened,
      strongCount: 0,
      narrowedShare: 1,
      sphericalShare: spectrum.sphericalShare(0),
    };

  const thresholdOf = ({ spectrum }: Match): number =>
    roundedTo(
      0.05,
      Math.max(picks.leastThreshold, levelOfMaxima(picks.extents, spectrum.widthsWithin(0, image.pixelAngstrom))),
    );
  const rulesOf = (match: Match, key: string): NarrowingRules => ({
    ...narrowing,
    key,
    stages: narrowingStages(
      match.spectrum,
      Math.max(narrowing.firstBandAngstrom, match.spectrum.finestAngstrom),
      thresholdOf(match),
      narrowing.cutSds,
    ),
    nearMiss: thresholdOf(match) - NEAR_MISS_SCORE,
  });
  const rmsPixels = extentOf(template).rmsAngstrom / image.pixelAngstrom;

  let match: Match = { template, settings, whitened, spectrum };
  let narrowed = await narrow(match, candidates, rulesOf(match, 'narrow'), options);
  const strong = looksAgain ? strongOf(narrowed, thresholdOf(match), rmsPixels).slice(0, MOST_FITTED_PARTICLES) : [];
  const look = await secondLook(
    match,
    strong.map((survivor) => poseOfCandidate(survivor, settings.defocus)),
    thresholdOf(match),
    options,
  );
  if (look && (look.fit.addedBFactor !== 0 || look.fit.particleVariance > 0)) {
    match = look.match;
    const rules = rulesOf(match, 'narrow-again');
    const first = narrowed;
    const again = await narrow(
      match,
      listedCandidates(first),
      { ...rules, stages: rules.stages.slice(-SECOND_LOOK_STAGES) },
      options,
    );
    narrowed = again.map((survivor) => ({ ...survivor, source: first[survivor.source].source }));
  }
  const threshold = thresholdOf(match);
  const others = narrowed
    .filter(({ source, passed, score }) => source >= certainScores.length && (passed || score >= threshold))
    .map((survivor): Start => ({
      ...poseOfCandidate(survivor, settings.defocus),
      score: survivor.score,
      candidate: survivor.source,
      isCertain: false,
    }));
  return {
    starts: [...certainWith(narrowed), ...others],
    whitened: match.whitened,
    fit: look?.fit,
    strongCount: strongOf(narrowed, threshold, rmsPixels).length,
    sphericalShare: match.spectrum.sphericalShare(0),
    narrowedShare: Math.sqrt(match.spectrum.shareWithin(0)),
  };
}
