import { html, nothing, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import { formatBytes } from '../../../ts/report/text';
import { droppedFiles, pickedFiles } from './dropped-files';
import type { FormState } from './form-state';
import type { Field, Slot } from './page';

/** Applies a change to the form, and shows its failure. */
export type Edit = (change: () => unknown) => void;

const namesOf = (files: File[]): string => (files.length === 1 ? files[0].name : `${files.length} files`);
const sizeOf = (files: File[]): string => formatBytes(files.reduce((sum, file) => sum + file.size, 0));

function slotView(slot: Slot, form: FormState, edit: Edit): TemplateResult {
  const files = form.files[slot.name];
  const onPick = ({ target }: Event): void => edit(() => form.put(slot, pickedFiles(target as HTMLInputElement)));
  function onDrop(event: DragEvent): void {
    // The page's own handler leaves alone a drop that is already taken.
    event.preventDefault();
    edit(async () => form.put(slot, await droppedFiles(event.dataTransfer!)));
  }
  const folder = html`<label class="link">folder…<input type="file" webkitdirectory @change=${onPick} /></label>`;
  const remove = html`<button
    class="remove"
    aria-label="Remove ${slot.label}"
    @click=${() => edit(() => form.put(slot, []))}
  >
    ×
  </button>`;
  return html`<div class="slot ${files.length > 0 ? 'filled' : ''}" @drop=${onDrop}>
    <label>
      <input type="file" name=${slot.name} ?multiple=${slot.many} @change=${onPick} />
      <b>${slot.label}</b> <small>${files.length > 0 ? sizeOf(files) : slot.required ? '' : 'optional'}</small>
      <span>${files.length > 0 ? namesOf(files) : slot.hint}</span>
    </label>
    ${files.length > 0 ? remove : slot.many ? folder : nothing}
  </div>`;
}

function fieldView(field: Field, form: FormState, edit: Edit): TemplateResult {
  const { name, choices, fallback = '' } = field;
  const text = form.texts[name] ?? '';
  const fault = form.faultOf(field);
  const onInput = ({ target }: Event): void => edit(() => (form.texts[name] = (target as HTMLInputElement).value));
  const control = choices
    ? html`<select name=${name} @change=${onInput}>
        ${(choices.includes(fallback) ? choices : ['', ...choices]).map(
          (choice) =>
            html`<option value=${choice} .selected=${live(choice === text || (!text && choice === fallback))}>
              ${choice || fallback}
            </option>`,
        )}
      </select>`
    : html`<input
        name=${name}
        .value=${live(text)}
        placeholder=${fallback}
        aria-invalid=${Boolean(fault)}
        autocomplete="off"
        spellcheck="false"
        @input=${onInput}
      />`;
  return html`<label class="field ${field.wide ? 'wide' : ''}" title=${field.help ?? nothing}>
      <span>${field.label}${field.code && html`<code>${field.code}</code>`}</span>
      <span class="control">${control}${field.unit && html`<span class="unit">${field.unit}</span>`}</span>
    </label>
    ${fault && html`<p class="fault" role="alert">${field.label}: ${fault}</p>`}`;
}

export function formView(form: FormState, edit: Edit): TemplateResult {
  const slotsIn = (group?: string): Slot[] => form.page.slots.filter((slot) => slot.group === group);
  const fieldsIn = (group?: string): Field[] => form.fields.filter((field) => field.group === group);
  const content = (group?: string): TemplateResult =>
    html`${slotsIn(group).map((slot) => slotView(slot, form, edit))}
      <div class="fields">${fieldsIn(group).map((field) => fieldView(field, form, edit))}</div>`;
  function folded(group: string): TemplateResult {
    const given =
      slotsIn(group).filter(({ name }) => form.files[name].length > 0).length +
      fieldsIn(group).filter(({ name }) => form.texts[name]).length;
    return html`<details>
      <summary>${group}${given > 0 ? html`<small>${given} set</small>` : nothing}</summary>
      ${content(group)}
    </details>`;
  }
  const groups = new Set([...form.page.slots, ...form.fields].flatMap(({ group }) => group ?? []));
  return html`${content()}${[...groups].map(folded)}`;
}
