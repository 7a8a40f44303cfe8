import { InputError, messageOf } from '../../../ts/errors';
import { numberField } from './fields';
import type { JobRequest } from './messages';
import type { Field, PageForm, Slot } from './page';
import { readFile } from './read-file';

const START_BYTES = 1024;

function computeFields({ gpu }: PageForm): Field[] {
  const group = 'Computer';
  const help = 'auto takes a hardware GPU, otherwise the CPU';
  const backend = {
    name: 'backend',
    label: 'Compute on',
    group,
    help,
    choices: ['auto', 'cpu', 'gpu'],
    fallback: 'auto',
  };
  const threads = { name: 'threads', label: 'CPU threads', group, fallback: String(navigator.hardwareConcurrency) };
  return [...(gpu ? [backend] : []), numberField(threads, 1, 256, { whole: true })];
}

/** What the user has put into a page's form. */
export class FormState {
  readonly fields: Field[];
  readonly files: Record<string, File[]> = {};
  texts: Record<string, string> = {};

  constructor(readonly page: PageForm) {
    this.fields = [...page.fields, ...computeFields(page)];
    for (const { name } of page.slots) this.files[name] = [];
  }

  /** Replaces all files and texts. */
  async replace(files: Record<string, File[]>, texts: Record<string, string>): Promise<void> {
    this.replaceTexts(texts);
    for (const slot of this.page.slots) await this.put(slot, files[slot.name] ?? []);
  }

  async put(slot: Slot, files: File[]): Promise<void> {
    if (files.length > 1 && !slot.many) {
      const names = files.map(({ name }) => name).slice(0, 3);
      throw new InputError(`"${slot.label}" takes one file, but ${files.length} were given: ${names.join(', ')}.`);
    }
    if (slot.fill && files.length > 0) this.replaceTexts(slot.fill(await readFile(files[0])));
    this.files[slot.name] = files;
  }

  /** Puts each file in the first slot that accepts it, then throws if any found no place. */
  async sort(files: File[]): Promise<void> {
    const sorted = new Map<Slot | undefined, File[]>();
    for (const file of files) {
      const start = new Uint8Array(await file.slice(0, START_BYTES).arrayBuffer());
      const slot = this.page.slots.find(({ accepts }) => accepts?.(file.name, start));
      sorted.set(slot, [...(sorted.get(slot) ?? []), file]);
    }
    const faults = [];
    for (const [slot, own] of sorted) {
      const names = `${own[0].name}${own.length > 1 ? ` and ${own.length - 1} more` : ''}`;
      if (slot) await this.put(slot, own).catch((error) => faults.push(messageOf(error)));
      else faults.push(`${names}: not recognised. To use such a file, drop it on its own box.`);
    }
    if (faults.length > 0) throw new InputError(faults.join(' '));
  }

  /** What is wrong with the field's text, if anything. */
  faultOf(field: Field): string | undefined {
    try {
      this.valueOf(field);
      return undefined;
    } catch (error) {
      return messageOf(error);
    }
  }

  get hasFiles(): boolean {
    return Object.values(this.files).some((files) => files.length > 0);
  }

  /** What keeps the work from starting, if anything. */
  get obstacle(): string | undefined {
    const missing = this.page.slots.filter(({ name, required }) => required && this.files[name].length === 0);
    if (missing.length > 0) return `Still needed: ${missing.map(({ label }) => label).join(', ')}.`;
    const wrong = this.fields.filter((field) => this.faultOf(field));
    return wrong.length > 0 ? `To be corrected: ${wrong.map(({ label }) => label).join(', ')}.` : undefined;
  }

  get request(): JobRequest {
    const entries = this.fields.map((field) => [field.name, this.valueOf(field)]);
    const { backend, threads, ...values } = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
    return { page: this.page.id, files: this.files, values, backend, threads };
  }

  /** The choice of computer stays. */
  private replaceTexts(texts: Record<string, string>): void {
    this.texts = { backend: this.texts.backend ?? '', threads: this.texts.threads ?? '', ...texts };
  }

  private valueOf({ name, parse = String }: Field): unknown {
    const text = this.texts[name]?.trim();
    return text ? parse(text) : undefined;
  }
}
