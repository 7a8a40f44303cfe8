import { html, LitElement, nothing, unsafeCSS, type TemplateResult } from 'lit';
import reportStyles from '../../../ts/report/page/report.css?raw';
import explorerStyles from '../explorer/explorer.css?raw';
import searchStyles from '../pages/search/search.css?raw';
import { SESSIONS } from '../pages/sessions';
import appStyles from './app.css?raw';
import formStyles from './form.css?raw';
import { LOGO } from './logo';
import { pageView } from './page-view';
import type { Session } from './session';

/** It lies beside the script, wherever that came from. */
const MANUAL_URL = ((document.currentScript as HTMLScriptElement | null)?.src ?? '').replace(/[^/]*$/, 'manual.html');

/** `<ewald-app pages="saxs sec">` offers those pages and opens the first. By default it offers all. */
export class EwaldApp extends LitElement {
  static override properties = { pages: {}, chosen: { state: true } };
  static override styles = [reportStyles, explorerStyles, appStyles, formStyles, searchStyles].map(unsafeCSS);
  declare pages?: string;
  declare private chosen?: string;
  private readonly sessions = new Map<string, Session>();

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    for (const session of this.sessions.values()) session.close();
    this.sessions.clear();
    this.requestUpdate();
  }

  override render(): unknown {
    if (!this.isConnected) return nothing;
    const known = Object.keys(SESSIONS);
    const ids = this.pages?.match(/[^\s,]+/g) ?? known;
    const unknown = ids.find((id) => !known.includes(id));
    if (unknown) return html`<p class="error">Ewald has no page "${unknown}". It has ${known.join(', ')}.</p>`;

    const shown = ids.find((id) => id === this.chosen) ?? ids[0];
    const tab = (id: string): TemplateResult =>
      html`<button aria-current=${id === shown ? 'page' : nothing} @click=${() => (this.chosen = id)}>
        ${this.sessionOf(id).form.page.name}
      </button>`;
    return html`<header>
        <span class="brand">${LOGO} Ewald</span>
        <nav>${ids.map(tab)}</nav>
        <small>Runs on this computer. No data leaves it.</small>
        <a href=${MANUAL_URL} target="_blank" rel="noopener">Manual</a>
      </header>
      ${ids.map((id) => pageView(this.sessionOf(id), id === shown))}`;
  }

  override connectedCallback(): void {
    super.connectedCallback();
    this.requestUpdate();
  }

  private sessionOf(id: string): Session {
    if (!this.sessions.has(id))
      this.sessions.set(
        id,
        SESSIONS[id](() => this.requestUpdate()),
      );
    return this.sessions.get(id)!;
  }
}
