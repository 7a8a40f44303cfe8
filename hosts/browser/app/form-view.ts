/** Draws a page's form: its boxes for files, and its fields. */
import { html, nothing, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import { ref } from 'lit/directives/ref.js';
import { formatBytes } from '../../../ts/report/text';
import { droppedFiles, pickedFiles } from './dropped-files';
import type { Field, Slot } from './page';
import type { Session } from './session';

const namesOf = (files: File[]): string => (files.length === 1 ? files[0].name : `${files.length} files`);
const sizeOf = (files: File[]): string => formatBytes(files.reduce((sum, file) => sum + file.size, 0));

function faultView(id: string, fault?: string): unknown {
  return fault && html`<p class="fault" id=${id} role="alert">${fault}</p>`;
}

function slotView(slot: Slot, session: Session): TemplateResult {
  const { form, edit } = session;
  const files = form.files[slot.name];
  const onPick = ({ target }: Event): unknown => session.take(pickedFiles(target as HTMLInputElement), slot);
  function onDrop(event: DragEvent): void {
    // The page's own handler leaves alone a drop that is already taken.
    event.preventDefault();
    void session.take(droppedFiles(event.dataTransfer!), slot);
  }
  const folder = html`<label class="link">folder…<input type="file" webkitdirectory @change=${onPick} /></label>`;
  const remove = html`<button
    class="remove"
    aria-label="Remove ${slot.label}"
    @click=${() => edit(() => (form.files[slot.name] = []))}
  >
    ×
  </button>`;
  return html`<div class="slot ${files.length > 0 ? 'filled' : ''}" @drop=${onDrop}>
      <label>
        <input type="file" name=${slot.name} ?multiple=${Boolean(slot.many)} @change=${onPick} />
        <b>${slot.label}</b> <small>${files.length > 0 ? sizeOf(files) : slot.required ? '' : 'optional'}</small>
        <span>${files.length > 0 ? namesOf(files) : slot.hint}</span>
      </label>
      ${files.length > 0 ? remove : slot.many ? folder : nothing}
    </div>
    ${faultView(`${form.page.id}-${slot.name}-fault`, form.blamed?.name === slot.name ? form.blamed.fault : undefined)}`;
}

function faultAt(field: Field, { form }: Session): string | undefined {
  return form.faultOf(field) ?? (form.blamed?.name === field.name ? form.blamed.fault : undefined);
}

function fieldView(field: Field, session: Session): TemplateResult {
  const { form, edit } = session;
  const { name, choices, fallback = '' } = field;
  const text = form.texts[name] ?? '';
  const reading = text ? undefined : form.readings[name];
  const fault = faultAt(field, session);
  const faultId = `${form.page.id}-${name}-fault`;
  function onInput({ target }: Event): void {
    const { value } = target as HTMLInputElement;
    void edit(() => (form.texts = { ...form.texts, [name]: choices && value === fallback ? '' : value }));
  }
  const option = (choice: string): TemplateResult =>
    html`<option value=${choice} .selected=${live(choice === text || (!text && choice === fallback))}>
      ${choice || fallback}
    </option>`;
  const control = choices
    ? html`<select
        name=${name}
        aria-invalid=${Boolean(fault)}
        aria-describedby=${fault ? faultId : nothing}
        @change=${onInput}
      >
        ${(choices.includes(fallback) ? choices : ['', ...choices]).map(option)}
      </select>`
    : html`<input
        name=${name}
        class=${reading ? 'read' : ''}
        .value=${live(text)}
        placeholder=${reading?.text ?? fallback}
        aria-invalid=${Boolean(fault)}
        aria-describedby=${fault ? faultId : nothing}
        autocomplete="off"
        spellcheck="false"
        @input=${onInput}
      />`;
  const note = reading
    ? html`<small>${reading.source}</small>`
    : field.group && field.code && html`<code>${field.code}</code>`;
  return html`<label
      class="field ${field.wide ? 'wide' : ''}"
      title=${field.help ? form.inOwnWords(field.help) : nothing}
    >
      <span>${field.label}${note}</span>
      <span class="control">${control}${field.unit && html`<span class="unit">${field.unit}</span>`}</span>
    </label>
    ${faultView(faultId, fault)}`;
}

export function formView(session: Session): TemplateResult {
  const { form } = session;
  // A file that has been given is never folded away.
  const slotsIn = (group?: string): Slot[] =>
    form.page.slots.filter((slot) => (form.files[slot.name].length > 0 ? undefined : slot.group) === group);
  const fieldsIn = (group?: string): Field[] => form.fields.filter((field) => field.group === group);
  const content = (group?: string): TemplateResult =>
    html`${slotsIn(group).map((slot) => slotView(slot, session))}
      <div class="fields">${fieldsIn(group).map((field) => fieldView(field, session))}</div>`;
  function folded(group: string): TemplateResult {
    const given = fieldsIn(group).filter(({ name }) => form.texts[name]).length;
    const hasFault = fieldsIn(group).some((field) => faultAt(field, session));
    // A fault opens its group. The group stays open once it is mended, since the user is still typing there.
    const unfold = ref((element) => void (hasFault && element?.setAttribute('open', '')));
    return html`<details ${unfold}>
      <summary>${group}${given > 0 ? html`<small>${given} set</small>` : nothing}</summary>
      ${content(group)}
    </details>`;
  }
  const groups = new Set(
    [...form.page.slots.filter(({ group }) => fieldsIn(group).length === 0), ...form.fields].flatMap(
      ({ group }) => group ?? [],
    ),
  );
  return html`${content()}${[...groups].map(folded)}`;
}
