/** Draws the frame of a page: the form, the button with its status and progress, and the welcome or the result. */
import { html, nothing, type TemplateResult } from 'lit';
import { droppedFiles, pickedFiles } from './dropped-files';
import { formView } from './form-view';
import { LOGO } from './logo';
import type { Session } from './session';

export function logView(lines: string[]): unknown {
  if (lines.length === 0) return nothing;
  return html`<details class="log">
    <summary>Log</summary>
    <pre>${lines.join('\n')}</pre>
  </details>`;
}

/** On a narrow screen the form lies below the result, and these lead from one to the other. */
function scrollTo({ currentTarget }: Event, part: 'main' | 'aside'): void {
  const page = (currentTarget as Element).closest('.page')!;
  page.scrollBy(0, page.querySelector(part)!.getBoundingClientRect().top - page.getBoundingClientRect().top);
}

function controls(session: Session): TemplateResult {
  const { form, activity } = session;
  function onPress(event: Event): void {
    if (activity) return activity.cancel();
    scrollTo(event, 'main');
    void session.run();
  }
  // It is one button, so that the keyboard's focus stays on it.
  return html`<div class="controls" role="region" aria-label="Progress">
    <p role="status">${activity?.title ?? form.obstacle ?? session.status}</p>
    ${activity?.view()}
    <button class="to-form" @click=${(event: Event) => scrollTo(event, 'aside')}>Settings</button>
    <button
      class=${activity?.canCancel ? '' : 'primary'}
      ?disabled=${activity ? !activity.canCancel : Boolean(form.obstacle) || session.pendingEdits > 0}
      @click=${onPress}
    >
      ${activity?.canCancel ? 'Cancel' : form.page.action}
    </button>
  </div>`;
}

function nextStep({ form, activity }: Session): string {
  if (activity) return activity.title;
  if (!form.hasFiles) return 'Drop your files anywhere on this page.';
  return form.obstacle ?? (form.blamed ? form.blamed.fault : `Press ${form.page.action}.`);
}

function welcome(session: Session): TemplateResult {
  const { title, summary, demonstration } = session.form.page;
  const isBusy = Boolean(session.activity);
  const onPick = ({ target }: Event): unknown => session.take(pickedFiles(target as HTMLInputElement));
  return html`<div class="welcome">
    ${LOGO}
    <h1>${title}</h1>
    <p>${summary}</p>
    <p><b>${nextStep(session)}</b></p>
    <div>
      <label class="button">Choose files…<input type="file" multiple ?disabled=${isBusy} @change=${onPick} /></label>
      ${demonstration && html`<button ?disabled=${isBusy} @click=${() => session.loadDemonstration()}>Load the demonstration</button>`}
    </div>
    <small>${demonstration}</small>
  </div>`;
}

/** The form on the left, and what came of it on the right. */
export function pageView(session: Session, isShown: boolean): TemplateResult {
  const { form, activity, error } = session;
  const { main, aboveForm, belowForm } = session.parts();
  function onDrag(event: DragEvent): void {
    if (!event.dataTransfer?.types.includes('Files')) return;
    const isTaken = event.defaultPrevented;
    event.preventDefault();
    (event.currentTarget as Element).classList.toggle('dragging', event.type === 'dragover');
    if (event.type === 'drop' && !isTaken) void session.take(droppedFiles(event.dataTransfer));
  }
  return html`<div
    class="page"
    id=${form.page.id}
    ?hidden=${!isShown}
    @dragover=${onDrag}
    @dragleave=${onDrag}
    @drop=${onDrag}
  >
    <aside aria-label="Files and settings">
      ${aboveForm}
      <fieldset ?disabled=${Boolean(activity)}>${formView(session)}</fieldset>
      ${belowForm}
    </aside>
    ${controls(session)}
    <main tabindex="0">
      ${error && html`<p class="error" role="alert">${form.inOwnWords(error)}</p>`} ${main ?? welcome(session)}
    </main>
  </div>`;
}
