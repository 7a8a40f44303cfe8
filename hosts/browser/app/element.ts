import { html, LitElement, nothing, unsafeCSS, type TemplateResult } from 'lit';
import reportStyles from '../../../ts/report/page/report.css?raw';
import { FORMS } from '../pages/forms';
import appStyles from './app.css?raw';
import formStyles from './form.css?raw';
import { LOGO } from './logo';
import { pageView } from './page-view';
import { Session } from './session';

/** `<ewald-app pages="saxs sec">` offers those pages and opens the first. By default it offers all. */
export class EwaldApp extends LitElement {
  static override properties = { pages: {}, chosen: { state: true } };
  static override styles = [reportStyles, appStyles, formStyles].map(unsafeCSS);
  declare pages?: string;
  declare private chosen?: Session;
  private readonly sessions = new Map(FORMS.map((form) => [form.id, new Session(form, () => this.requestUpdate())]));

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    for (const session of this.sessions.values()) session.close();
  }

  override render(): TemplateResult {
    const known = [...this.sessions.keys()];
    const ids = this.pages?.match(/[^\s,]+/g) ?? known;
    const unknown = ids.find((id) => !known.includes(id));
    if (unknown) return html`<p class="error">Ewald has no page "${unknown}". It has ${known.join(', ')}.</p>`;

    const offered = ids.map((id) => this.sessions.get(id)!);
    const shown = offered.find((session) => session === this.chosen) ?? offered[0];
    const tab = (session: Session): TemplateResult =>
      html`<button aria-current=${session === shown ? 'page' : nothing} @click=${() => (this.chosen = session)}>
        ${session.form.page.name}
      </button>`;
    return html`<header>
        <span class="brand">${LOGO} Ewald</span>
        <nav>${offered.map(tab)}</nav>
        <small>Runs on this computer. No data leaves it.</small>
      </header>
      ${offered.map((session) => pageView(session, session === shown))}`;
  }
}
