/** The plain data that the explorer (hosts/browser/explorer) shows, in the app and in report.html. */
import type { Particle, SearchResult } from '../../matching/result';
import { pointGroup } from '../../matching/template/symmetry';
import type { Rotation } from '../../math/rotation';
import { summarise, type SearchSummary } from '../summary';
import type { Choice } from './choice';
import { scorePictureOf, type CoarseModel, type Picture, type ScorePicture } from './pictures';

/** As in result.json. Its number counts from 1, best first. */
export type ListedParticle = SearchSummary['particles'][number] &
  Pick<Particle, 'rejected' | 'falseDiscoveryRate' | 'orientationMargin' | 'contrast'> & { number: number };

export interface Findings {
  /** The path that exports name. */
  micrograph: string;
  modelName: string;
  summary: Omit<SearchSummary, 'particles'> & { particles: ListedParticle[] };
  /** The rotations that leave the model as it is. */
  symmetry: Rotation[];
}

export interface Exploration {
  picture: Picture;
  model: CoarseModel;
  scores?: ScorePicture;
  findings: Findings;
  /** What the page opens with, if not the significant particles. */
  choice?: Choice;
}

export function findingsOf(result: SearchResult, micrograph: string, modelName: string): Findings {
  const summary = summarise(result);
  const particles = summary.particles.map((particle, index) => {
    const { rejected, falseDiscoveryRate, orientationMargin, contrast } = result.particles[index];
    return { rejected, falseDiscoveryRate, orientationMargin, contrast, ...particle, number: index + 1 };
  });
  return { micrograph, modelName, summary: { ...summary, particles }, symmetry: pointGroup(result.settings.symmetry) };
}

export function scoresOf({ scoreMap, imageSize }: SearchResult): ScorePicture | undefined {
  return scoreMap && scorePictureOf(scoreMap, imageSize);
}
