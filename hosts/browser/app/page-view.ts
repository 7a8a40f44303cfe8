import { html, nothing, type TemplateResult } from 'lit';
import { droppedFiles } from './dropped-files';
import { formView } from './form-view';
import { LOGO } from './logo';
import type { Session } from './session';

function controls(session: Session): TemplateResult {
  const { form, activity, preview, previewFault } = session;
  const status = form.obstacle ?? previewFault ?? (session.isPreviewing ? 'Checking…' : preview?.summary);
  const button = activity?.cancel
    ? html`<button @click=${activity.cancel}>Cancel</button>`
    : html`<button class="primary" ?disabled=${Boolean(form.obstacle ?? activity)} @click=${() => session.run()}>
        ${form.page.action}
      </button>`;
  return html`<div class="controls">
    <p role="status" class=${previewFault ? 'caution' : ''}>${status}</p>
    ${button}
  </div>`;
}

function nextStep({ form, activity, previewFault, isPreviewing }: Session): string {
  if (activity || isPreviewing) return 'Working…';
  if (previewFault) return previewFault;
  if (!form.obstacle) return `All is ready. Press ${form.page.action}.`;
  return form.hasFiles ? form.obstacle : 'Drop your files anywhere on this page.';
}

function welcome(session: Session): TemplateResult {
  const { title, summary, demonstration } = session.form.page;
  const offer = html`<button ?disabled=${Boolean(session.activity)} @click=${() => session.loadDemonstration()}>
      Load the demonstration
    </button>
    <small>${demonstration}</small>`;
  return html`<div class="welcome">
    ${LOGO}
    <h2>${title}</h2>
    <p>${summary}</p>
    <p><b>${nextStep(session)}</b></p>
    ${demonstration && offer}
  </div>`;
}

function results(session: Session): TemplateResult {
  const { result, preview, activity } = session;
  if (!result) return preview?.page ? html`<ewald-report .page=${preview.page}></ewald-report>` : welcome(session);
  const log = html`<details class="log">
    <summary>Log</summary>
    <pre>${result.log.join('\n')}</pre>
  </details>`;
  return html`<div class="toolbar">
      ${result.isStale ? html`<p class="caution">The form has changed since this result.</p>` : nothing}
      <button ?disabled=${Boolean(activity)} @click=${() => session.download()}>Download all results</button>
    </div>
    <ewald-report .page=${result.page}></ewald-report>
    ${result.log.length > 0 ? log : nothing}`;
}

/** The form on the left, and what came of it on the right. */
export function pageView(session: Session, isShown: boolean): TemplateResult {
  const { form, activity, error, edit } = session;
  function onDrag(event: DragEvent): void {
    if (!event.dataTransfer?.types.includes('Files')) return;
    const isTaken = event.defaultPrevented;
    event.preventDefault();
    (event.currentTarget as Element).classList.toggle('dragging', event.type === 'dragover');
    if (event.type === 'drop' && !isTaken) void edit(async () => form.sort(await droppedFiles(event.dataTransfer!)));
  }
  return html`<div
    class="page"
    id=${form.page.id}
    ?hidden=${!isShown}
    @dragover=${onDrag}
    @dragleave=${onDrag}
    @drop=${onDrag}
  >
    <aside>
      <fieldset ?disabled=${Boolean(activity)}>${formView(form, edit)}</fieldset>
      ${controls(session)}
    </aside>
    <main>${error && html`<p class="error" role="alert">${error}</p>`} ${activity?.view()} ${results(session)}</main>
  </div>`;
}
