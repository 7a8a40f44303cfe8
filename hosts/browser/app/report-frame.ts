import { css, html, LitElement, type TemplateResult } from 'lit';
import { keyed } from 'lit/directives/keyed.js';

/** Makes a report part of the page around it: without margins, and telling its height. */
const FIT = `<style>html{overflow:hidden}body{max-width:none;padding:0;display:flow-root}body>footer{display:none}</style>
<script>new ResizeObserver(() => parent.postMessage(document.body.offsetHeight, '*')).observe(document.body)</script>`;

/** Shows a report.html as it is, in a sandbox that keeps its scripts and styles apart from the page. */
export class ReportFrame extends LitElement {
  static override properties = { page: {}, height: { state: true } };
  static override styles = css`
    iframe {
      display: block;
      width: 100%;
      border: 0;
    }
  `;
  declare page: string;
  declare private height?: number;

  private readonly onMessage = ({ source, data }: MessageEvent): void => {
    if (source === this.renderRoot.querySelector('iframe')?.contentWindow && data > 0) this.height = Number(data) + 1;
  };

  override connectedCallback(): void {
    super.connectedCallback();
    addEventListener('message', this.onMessage);
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    removeEventListener('message', this.onMessage);
  }

  override render(): unknown {
    // A new frame for each report, since a reloaded one would add to the browser's history.
    const frame: TemplateResult = html`<iframe
      title="Report"
      sandbox="allow-scripts"
      height=${this.height ?? 600}
      .srcdoc=${this.page + FIT}
    ></iframe>`;
    return keyed(this.page, frame);
  }
}
