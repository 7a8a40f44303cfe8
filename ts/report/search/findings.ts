/** A search's particles as plain data, which a page can hold. */
import type { SearchResult } from '../../matching/result';
import { pointGroup } from '../../matching/template/symmetry';
import type { Rotation } from '../../math/rotation';
import { summarise, type SearchSummary } from '../summary';

/** As in result.json. Its number counts from 1, best first. */
export type ListedParticle = SearchSummary['particles'][number] & { number: number };

export interface Findings {
  /** The path that exports name. */
  micrograph: string;
  modelName: string;
  summary: Omit<SearchSummary, 'particles'> & { particles: ListedParticle[] };
  /** The rotations that leave the model as it is. */
  symmetry: Rotation[];
}

export function findingsOf(result: SearchResult, micrograph: string, modelName: string): Findings {
  const summary = summarise(result);
  const particles = summary.particles.map((particle, index) => ({ ...particle, number: index + 1 }));
  return { micrograph, modelName, summary: { ...summary, particles }, symmetry: pointGroup(result.settings.symmetry) };
}
