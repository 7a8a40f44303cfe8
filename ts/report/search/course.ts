/** How a search went: a cascade's plan, what the second look fitted, and what else the run had to say. */
import type { CascadePlan, SearchResult } from '../../matching/result';
import { html, PALETTE, plot } from '../figures/index';
import { paragraph, type Figure, type Section } from '../page/index';
import { describeFit, describePlan, describeRecall } from '../plan';

/** In the words of the command line. */
export function courseOf({ plan, fit }: Pick<SearchResult, 'plan' | 'fit'>): string[] {
  return [...(plan ? [describePlan(plan), describeRecall(plan)] : []), ...(fit ? [describeFit(fit)] : [])];
}

export function courseSections(result: SearchResult): Section[] {
  const course = courseOf(result);
  if (course.length === 0) return [];
  const { plan, refinedThreshold } = result;
  if (plan && plan.significantFrom.toFixed(1) !== refinedThreshold.toFixed(1)) {
    course.push(`The plan was made before the search. In the end the threshold is ${refinedThreshold.toFixed(2)}.`);
  }
  return [{ title: plan ? 'The cascade' : 'The second look', content: course.map(paragraph) }];
}

export function recallFigure({ recall }: CascadePlan, threshold: number): Figure {
  const x = recall.map(({ score }) => score);
  const y = recall.map((point) => 100 * point.recall);
  const figure = plot({
    x: { label: 'A particle’s score' },
    y: { label: 'Expected to be found (%)', domain: [0, 105] },
    series: [{ kind: 'line', x, y, colour: PALETTE[0] }],
    guides: [{ x: threshold, label: 'threshold' }],
  });
  const caption =
    'The share of the particles of each score that the cascade’s plan expects to find. It is a model, not a measurement on this image. More effort raises it.';
  return { title: 'Expected recall', figure, caption };
}

export function notesSections(notes: string[]): Section[] {
  if (notes.length === 0) return [];
  const content = html`<ul>
    ${notes.map((note) => html`<li>${note}</li>`)}
  </ul>`;
  return [{ title: 'Notes', content }];
}
