import type { TemplateResult } from 'lit';
import type { Choice } from '../../../ts/report/search/choice';
import type { Findings, ListedParticle } from '../../../ts/report/search/findings';

/** What the explorer's panels see of it, and what they can ask of it. */
export interface Context {
  findings: Findings;
  choice: Choice;
  picks: ListedParticle[];
  selected?: ListedParticle;
  choose(choice: Choice): void;
  select(particle: ListedParticle): void;
  /** Selects the particle that many rows on in the table. */
  step(rows: number): void;
  /** The particle as the micrograph shows it, beside its template. */
  tiles(particle: ListedParticle, edgePixels: number): TemplateResult;
}
