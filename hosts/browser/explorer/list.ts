/** The particles as a table or a gallery, a page at a time. */
import { html, nothing, type TemplateResult } from 'lit';
import { hasUnsureOrientation, isPick, standingOf, toggled, type Choice } from '../../../ts/report/search/choice';
import type { Findings, ListedParticle } from '../../../ts/report/search/findings';
import type { Context } from './context';
import { checkbox } from './display';
import { cellText, NUMBER, quantitiesOf, type Quantity } from './quantities';

export interface Listing {
  form: 'table' | 'gallery';
  sortBy: Quantity;
  descends: boolean;
  /** Counted from 0. */
  page: number;
  showsLeftOut: boolean;
}

export const USUAL_LISTING: Listing = { form: 'table', sortBy: NUMBER, descends: false, page: 0, showsLeftOut: false };
export const PAGE_ROWS = { table: 12, gallery: 30 };

type Change = (changes: Partial<Listing>) => void;

/** The particles on show, in the table's order. What was rejected by hand stays, so that it can be taken back. */
export function rowsOf(
  findings: Findings,
  choice: Choice,
  sortBy: Quantity,
  descends: boolean,
  showsLeftOut: boolean,
): ListedParticle[] {
  const valueOf = (particle: ListedParticle): number => sortBy.of(particle, findings) ?? Number.MAX_VALUE;
  return findings.summary.particles
    .filter((particle) => showsLeftOut || isPick(particle, choice) || particle.number in choice.byHand)
    .sort((a, b) => (descends ? -1 : 1) * (valueOf(a) - valueOf(b)));
}

function noteOn(particle: ListedParticle, choice: Choice): string {
  const standing = standingOf(particle, choice);
  if (standing === 'rejected') return `rejected: ${particle.rejected}`;
  if (standing !== 'pick') return standing;
  if (!particle.significant) return 'not significant';
  return hasUnsureOrientation(particle) ? 'orientation unsure' : '';
}

function classesOf(particle: ListedParticle, { selected, choice }: Context): string {
  return `${particle === selected ? 'selected' : ''} ${isPick(particle, choice) ? '' : 'left-out'}`;
}

function keepBox(particle: ListedParticle, { choice, choose }: Context): TemplateResult {
  return html`<input
    type="checkbox"
    aria-label="Keep particle ${particle.number}"
    .checked=${isPick(particle, choice)}
    @change=${() => choose(toggled(particle, choice))}
  />`;
}

function table(
  context: Context,
  rows: ListedParticle[],
  { sortBy, descends }: Listing,
  change: Change,
): TemplateResult {
  const quantities = quantitiesOf(context.findings);
  const heading = (own: Quantity): TemplateResult =>
    html`<th scope="col" aria-sort=${own === sortBy ? (descends ? 'descending' : 'ascending') : nothing}>
      <button title=${own.help} @click=${() => change({ sortBy: own, descends: own === sortBy && !descends, page: 0 })}>
        ${own.heading}
      </button>
    </th>`;
  const row = (particle: ListedParticle): TemplateResult =>
    html`<tr class=${classesOf(particle, context)} @click=${() => context.select(particle)}>
      <td class="text">${keepBox(particle, context)}</td>
      <td><button class="link" aria-label="Show particle ${particle.number}">${particle.number}</button></td>
      ${quantities.map((quantity) => html`<td>${cellText(quantity, particle, context.findings)}</td>`)}
      <td class="text note">${noteOn(particle, context.choice)}</td>
    </tr>`;
  return html`<div class="table">
    <table>
      <thead>
        <tr>
          <th scope="col" class="text">Keep</th>
          ${[NUMBER, ...quantities].map(heading)}
          <th scope="col" class="text">Note</th>
        </tr>
      </thead>
      <tbody>
        ${rows.map(row)}
      </tbody>
    </table>
  </div>`;
}

function gallery(context: Context, rows: ListedParticle[]): TemplateResult {
  const card = (particle: ListedParticle): TemplateResult =>
    html`<figure class=${classesOf(particle, context)} @click=${() => context.select(particle)}>
      ${context.tiles(particle, 96)}
      <figcaption>
        <label class="check">${keepBox(particle, context)}<b>${particle.number}</b></label>
        <span>score ${particle.score.toFixed(1)}</span>
        <span class="note">${noteOn(particle, context.choice)}</span>
      </figcaption>
    </figure>`;
  return html`<div class="gallery">${rows.map(card)}</div>`;
}

export function particleList(
  context: Context,
  rows: ListedParticle[],
  listing: Listing,
  change: Change,
): TemplateResult {
  const perPage = PAGE_ROWS[listing.form];
  const lastPage = Math.max(0, Math.ceil(rows.length / perPage) - 1);
  const page = Math.min(listing.page, lastPage);
  const shown = rows.slice(page * perPage, (page + 1) * perPage);
  const leftOut = context.findings.summary.particles.length - context.picks.length;
  const tab = (form: Listing['form'], label: string): TemplateResult =>
    html`<button aria-pressed=${form === listing.form} @click=${() => change({ form, page: 0 })}>${label}</button>`;
  const turn = (to: number, label: string, sign: string): TemplateResult =>
    html`<button aria-label=${label} ?disabled=${to < 0 || to > lastPage} @click=${() => change({ page: to })}>
      ${sign}
    </button>`;
  return html`<section class="list">
    <div class="heading">
      <h2>Particles</h2>
      <div class="switch" role="group" aria-label="Show as">${tab('table', 'Table')}${tab('gallery', 'Gallery')}</div>
      ${leftOut > 0 ? checkbox(`Show the ${leftOut} left out`, listing.showsLeftOut, (showsLeftOut) => change({ showsLeftOut })) : nothing}
      <span class="stepper">
        <span class="range"
          >${rows.length > 0 ? `${page * perPage + 1}–${page * perPage + shown.length} of ${rows.length}` : 'None'}</span
        >
        ${turn(page - 1, 'Previous page', '‹')}${turn(page + 1, 'Next page', '›')}
      </span>
    </div>
    ${listing.form === 'table' ? table(context, shown, listing, change) : gallery(context, shown)}
  </section>`;
}
