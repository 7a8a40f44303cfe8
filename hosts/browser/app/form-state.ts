import { InputError, messageOf } from '../../../ts/errors';
import { numberField } from './fields';
import { identityOf } from './file-identity';
import type { Field, JobRequest, PageForm, Slot } from './page';
import { readFile } from './read-file';
import { sortFiles } from './sort-files';

/** These change how fast a result comes, and not the result. */
const COMPUTER = 'Computer';

function computeFields({ gpu }: PageForm): Field[] {
  const group = COMPUTER;
  const help = 'auto takes a hardware GPU, otherwise the CPU';
  const backend = {
    name: 'backend',
    label: 'Compute on',
    group,
    help,
    choices: ['auto', 'cpu', 'gpu'],
    fallback: 'auto',
  };
  const threads = { name: 'threads', label: 'CPU threads', group, fallback: 'automatic' };
  return [...(gpu ? [backend] : []), numberField(threads, 1, 256, { whole: true })];
}

/** A value that the files supplied, for a field that was left empty. */
export interface Reading {
  text: string;
  /** Such as "fitted". */
  source: string;
}

/** What the user has put into a page's form. */
export class FormState {
  readonly fields: Field[];
  readonly files: Record<string, File[]> = {};
  texts: Record<string, string> = {};
  readings: Record<string, Reading | undefined> = {};
  /** What the job found wrong, at the field or the slot that it concerns. */
  blamed?: { name: string; fault: string };

  constructor(readonly page: PageForm) {
    this.fields = [...page.fields, ...computeFields(page)];
    for (const { name } of page.slots) this.files[name] = [];
  }

  /** Replaces all files and texts. */
  async replace(files: Record<string, File[]>, texts: Record<string, string>): Promise<void> {
    this.replaceTexts(texts);
    for (const slot of this.page.slots) {
      this.files[slot.name] = [];
      await this.put(slot, files[slot.name] ?? []);
    }
  }

  /** Puts each file in its slot, and then throws if any found none. `wanted` is the slot that they were dropped on. */
  async take(files: File[], wanted?: Slot): Promise<void> {
    const { bySlot, faults } = await sortFiles(files, this.page.slots, wanted);
    for (const [slot, own] of bySlot) await this.put(slot, own).catch((error) => faults.push(messageOf(error)));
    if (faults.length > 0) throw new InputError(faults.join(' '));
  }

  /** Places a job's fault at the first field or file that it names, if it names one. */
  blame(fault?: string): void {
    const slot = this.page.slots.find(({ name }) => this.files[name].some((file) => fault?.startsWith(file.name)));
    const named = this.fields
      .map(({ name, code }) => ({
        name,
        at: code && fault ? fault.search(new RegExp(`(?<![\\w./])${code}\\b(?!\\.\\w)`)) : -1,
      }))
      .filter(({ at }) => at >= 0)
      .sort((a, b) => a.at - b.at);
    // A key that is also a plain word, such as "defocus", counts only where it opens the sentence.
    const field = named.find(({ name, at }) => at === 0 || /[_A-Z]/.test(name));
    const name = field?.name ?? slot?.name;
    this.blamed = name && fault ? { name, fault: this.inOwnWords(fault) } : undefined;
  }

  /** A job's message, with the form's labels in place of a parameter file's keys. */
  inOwnWords(text: string): string {
    return text.replace(
      /(?<![\w./-])(?:--)?(\w+)(?![\w-]|\.\w)(?: ([01])\b(?!\.\d))?/g,
      (whole, key: string, digit?: string) => {
        const field = this.fields.find(({ code }) => code === key);
        const label = (field ?? this.page.slots.find(({ name }) => name === key))?.label;
        if (!label || !(whole.startsWith('--') || /_|.[A-Z]/.test(key))) return whole;
        const isFlag = field?.choices?.includes('yes');
        return `“${label}”${digit === undefined ? '' : isFlag ? ` set to ${digit === '1' ? 'yes' : 'no'}` : ` ${digit}`}`;
      },
    );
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

  get missing(): Slot[] {
    return this.page.slots.filter(({ name, required }) => required && this.files[name].length === 0);
  }

  get hasFiles(): boolean {
    return Object.values(this.files).some((files) => files.length > 0);
  }

  /** What keeps the work from starting, if anything. */
  get obstacle(): string | undefined {
    const labelsOf = (named: { label: string }[]): string => named.map(({ label }) => label).join(', ');
    if (this.missing.length > 0) return `Still needed: ${labelsOf(this.missing)}.`;
    const wrong = this.fields.filter((field) => this.faultOf(field));
    return wrong.length > 0 ? `To be corrected: ${labelsOf(wrong)}.` : undefined;
  }

  /** Fields that are empty or wrong are left out. */
  get request(): JobRequest {
    const entries = this.fields.map((field) => [field.name, this.faultOf(field) ? undefined : this.valueOf(field)]);
    const { backend, threads, ...values } = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
    return { page: this.page.id, files: { ...this.files }, values, backend, threads };
  }

  /** A text that changes when the form does. `counts` chooses the fields and slots that matter. */
  key(counts: (name: string) => boolean = () => true): string {
    const { files, values } = this.request;
    const identities = Object.entries(files).map(([name, own]): [string, unknown] => [name, own.map(identityOf)]);
    return JSON.stringify([...identities, ...Object.entries(values)].filter(([name]) => counts(name)));
  }

  /** Keeps the back end and the threads, which belong to this computer. */
  replaceTexts(texts: Record<string, string>): void {
    this.texts = { backend: this.texts.backend ?? '', threads: this.texts.threads ?? '', ...texts };
  }

  private async put(slot: Slot, files: File[]): Promise<void> {
    const names = files.map(({ name }) => name);
    if (files.length > 1 && !slot.many) {
      throw new InputError(
        `“${slot.label}” takes one file, but ${files.length} were given: ${names.slice(0, 3).join(', ')}.`,
      );
    }
    const twin = names.length > new Set(names).size && names.find((name, index) => names.indexOf(name) < index);
    if (twin) throw new InputError(`Two files are named ${twin}. Give one of them, or rename one.`);
    if (slot.fill && files.length > 0) this.replaceTexts(slot.fill(await readFile(files[0])));
    const kept = slot.many === 'add' ? this.files[slot.name] : [];
    this.files[slot.name] = [...new Map([...kept, ...files].map((file) => [file.name, file])).values()];
  }

  private valueOf({ name, parse = String }: Field): unknown {
    const text = this.texts[name]?.trim();
    return text ? parse(text) : undefined;
  }
}
