/** A report as plain data, and the self-contained HTML page that is made from it. */
import { version } from '../../../package.json';
import { html, type Content, type Html } from '../figures/html';
import styles from './report.css?raw';
import sortable from './sortable.page.js?raw';

export interface KeyFigure {
  label: Content;
  /** Already rounded. */
  value: string;
  unit?: string;
  note?: Content;
}

export interface Section {
  title: string;
  content: Content;
}

export interface Report {
  title: string;
  /** Such as the input files' names. */
  subtitle?: string;
  keyFigures?: KeyFigure[];
  /** Leads the report, where its results are too many for key figures. */
  keyTable?: Content;
  warnings?: string[];
  /** Stands before the sections, without a frame. */
  opening?: Content;
  sections: Section[];
  /** The project's own style sheets and scripts. Never a user's text. */
  styles?: string[];
  scripts?: string[];
}

function keyFigure({ label, value, unit, note }: KeyFigure): Html {
  return html`<div>
    <dt>${label}</dt>
    <dd><b>${value}</b> ${unit}</dd>
    ${note && html`<dd class="note">${note}</dd>`}
  </div>`;
}

/** The key figures and the warnings. */
export function reportSummary({ keyFigures = [], keyTable, warnings = [] }: Report): Html {
  return html`${keyFigures.length > 0 && html`<dl class="key-figures">${keyFigures.map(keyFigure)}</dl>`} ${keyTable}
  ${warnings.map((warning) => html`<p class="warning"><b>Warning.</b> ${warning}</p>`)}`;
}

export function reportSections({ sections }: Report): Html {
  return html`${sections.map(
    ({ title, content }) =>
      html`<section>
        <h2>${title}</h2>
        ${content}
      </section>`,
  )}`;
}

function reportBody(report: Report): Html {
  return html`<main>
    <article class="report">
      <header>
        <h1>${report.title}</h1>
        ${report.subtitle && html`<p class="subtitle">${report.subtitle}</p>`}
      </header>
      ${reportSummary(report)} ${report.opening} ${reportSections(report)}
    </article>
  </main>`;
}

/** A whole HTML file. Its policy lets it load nothing from elsewhere. */
export function reportPage(report: Report): string {
  const policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
  const styleSheet = { markup: `<style>${[styles, ...(report.styles ?? [])].join('')}</style>` };
  const scripts = [sortable, ...(report.scripts ?? [])].map((script) => ({
    markup: `<script type="module">${script}</script>`,
  }));
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="${policy}" />
        <title>${[report.title, report.subtitle].filter(Boolean).join(': ')}</title>
        ${styleSheet}
      </head>
      <body>
        ${reportBody(report)}
        <footer>Made with Ewald ${version}. <code>ewald serve</code> opens its app and its manual.</footer>
        ${scripts}
      </body>
    </html>`.markup;
}
