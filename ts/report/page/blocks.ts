/** The pieces that reports are built of. What can scroll has a tabindex, so that the keyboard reaches it. */
import { html, type Content, type Html } from '../figures/html';

export interface Figure {
  title: Content;
  /** From `plot`, `heatMap` or `greyImage`. */
  figure: Html;
  caption?: Content;
  /** Takes a whole row. Draw it with a width of 960. */
  wide?: boolean;
}

export interface Column {
  heading: Content;
  /** Aligned on the left. Other columns are numbers, aligned on the right. */
  text?: boolean;
}

/** Two figures to a row, or one on a narrow screen. */
export function figureGrid(figures: Figure[]): Html {
  const cells = figures.map(
    ({ title, figure, caption, wide }) =>
      html`<figure ${wide && html`class="wide" tabindex="0"`}>
        <h3>${title}</h3>
        ${figure} ${caption && html`<figcaption>${caption}</figcaption>`}
      </figure>`,
  );
  return html`<div class="figures">${cells}</div>`;
}

/** Cells are shown as they are given, so round numbers first. */
export function table(columns: (Column | string)[], rows: Content[][], { sortable = false } = {}): Html {
  const heads = columns.map((column): Column => (typeof column === 'string' ? { heading: column } : column));
  const kind = (index: number): string => (heads[index].text ? 'text' : '');
  const cellsOf = (row: Content[]): Html[] => row.map((cell, index) => html`<td class="${kind(index)}">${cell}</td>`);
  return html`<div class="table" tabindex="0">
    <table class="${sortable ? 'sortable' : ''}">
      <thead>
        <tr>
          ${heads.map(({ heading }, index) => html`<th scope="col" class="${kind(index)}">${heading}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows.map(
          (row) =>
            html`<tr>
              ${cellsOf(row)}
            </tr>`,
        )}
      </tbody>
    </table>
  </div>`;
}

/** Names with their values, such as the settings of a run. */
export function facts(entries: [name: Content, value: Content][]): Html {
  const rows = entries.map(
    ([name, value]) =>
      html`<div>
        <dt>${name}</dt>
        <dd>${value}</dd>
      </div>`,
  );
  return html`<dl class="facts">${rows}</dl>`;
}

export function paragraph(content: Content): Html {
  return html`<p>${content}</p>`;
}
