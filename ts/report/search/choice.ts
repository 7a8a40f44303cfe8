/** Which of a search's listed particles the user keeps. The rings, the table and the exports all ask here. */
import type { ListedParticle } from './findings';

/** An orientation counts as sure if the next best one scores this much less: one SD of the noise. */
export const SURE_MARGIN = 1;

export type Cut = { minScore: number } | { maxFalseDiscoveryRate: number };

/** What the controls set. In a batch it holds for every micrograph. */
export interface Filter {
  /** Without one, the significant particles are kept. */
  cut?: Cut;
  needsSureOrientation?: boolean;
}

export interface Choice extends Filter {
  /** Whether to keep a particle, by its number. This overrules all else. */
  byHand: Record<number, boolean>;
}

/** Why a particle is in the picks, or is not. */
export type Standing =
  'pick' | 'kept by hand' | 'rejected by hand' | 'rejected' | 'below the cut' | 'orientation unsure';

export function hasUnsureOrientation({ orientationMargin }: { orientationMargin?: number }): boolean {
  return orientationMargin !== undefined && orientationMargin < SURE_MARGIN;
}

function passes(particle: ListedParticle, cut?: Cut): boolean {
  if (!cut) return particle.significant || particle.rejected !== undefined;
  if ('minScore' in cut) return particle.score >= cut.minScore;
  return (particle.falseDiscoveryRate ?? 1) <= cut.maxFalseDiscoveryRate;
}

export function standingOf(particle: ListedParticle, { cut, needsSureOrientation, byHand }: Choice): Standing {
  if (particle.number in byHand) return byHand[particle.number] ? 'kept by hand' : 'rejected by hand';
  if (!passes(particle, cut)) return 'below the cut';
  if (particle.rejected !== undefined) return 'rejected';
  return needsSureOrientation && hasUnsureOrientation(particle) ? 'orientation unsure' : 'pick';
}

export function isPick(particle: ListedParticle, choice: Choice): boolean {
  return ['pick', 'kept by hand'].includes(standingOf(particle, choice));
}

/** The choice with this particle moved into the picks, or out of them. */
export function toggled(particle: ListedParticle, choice: Choice): Choice {
  const byHand = { ...choice.byHand };
  delete byHand[particle.number];
  const wanted = !isPick(particle, choice);
  if (isPick(particle, { ...choice, byHand }) !== wanted) byHand[particle.number] = wanted;
  return { ...choice, byHand };
}
