import { messageOf } from '../../../ts/errors';
import { Activity } from './activity';
import { FormState } from './form-state';
import { JobWorker } from './job-worker';
import type { Calls } from './messages';
import type { PageForm } from './page';

/** How long the form must rest before it is previewed. */
const REST_MS = 500;

interface Result {
  page: string;
  /** It still holds the outputs. */
  worker: JobWorker;
  log: string[];
  isStale: boolean;
  downloadUrl?: string;
}

/** All the state of one page, and what its buttons do. */
export class Session {
  readonly form: FormState;
  activity?: Activity;
  preview?: Calls['preview'][1];
  /** Why there is no preview. */
  previewFault?: string;
  result?: Result;
  error?: string;
  private previewTimer?: number;
  private previewWorker?: JobWorker;

  constructor(
    page: PageForm,
    private readonly redraw: () => void,
  ) {
    this.form = new FormState(page);
  }

  get isPreviewing(): boolean {
    return this.previewTimer !== undefined;
  }

  readonly edit = async (change: () => unknown): Promise<void> => {
    if (this.activity) return;
    this.error = this.preview = this.previewFault = undefined;
    try {
      await change();
    } catch (error) {
      this.error = messageOf(error);
    }
    if (this.result) this.result.isStale = true;
    this.stopPreview();
    if (!this.form.obstacle) this.previewTimer = setTimeout(() => this.makePreview(), REST_MS);
    this.redraw();
  };

  async loadDemonstration(): Promise<void> {
    const worker = new JobWorker();
    const request = { page: this.form.page.id, files: {}, values: {} };
    const made = await this.attend(
      new Activity('making the demonstration', () => worker.close()),
      worker,
      'demonstration',
      request,
    );
    worker.close();
    if (made) await this.edit(() => this.form.replace(made.files, made.texts));
  }

  /** The last result stays until there is a new one. */
  async run(): Promise<void> {
    const worker = new JobWorker();
    const activity = new Activity('preparing', () => worker.close());
    const done = await this.attend(activity, worker, 'run', this.form.request);
    if (!done) return worker.close();
    this.dropResult();
    this.result = { page: done.page, worker, log: activity.notices.map(({ text }) => text), isStale: false };
    this.redraw();
  }

  async download(): Promise<void> {
    const result = this.result!;
    if (!result.downloadUrl) {
      const zip = await this.attend(new Activity('packing'), result.worker, 'pack', undefined);
      if (!zip) return;
      result.downloadUrl = URL.createObjectURL(zip);
      result.worker.close();
    }
    const link = { href: result.downloadUrl, download: `ewald-${this.form.page.id}.zip` };
    Object.assign(document.createElement('a'), link).click();
  }

  close(): void {
    this.stopPreview();
    this.activity?.cancel?.();
    this.dropResult();
  }

  /** Makes a call with its progress on show. Undefined if it fails or is cancelled. */
  private async attend<Name extends keyof Calls>(
    activity: Activity,
    worker: JobWorker,
    name: Name,
    input: Calls[Name][0],
  ): Promise<Calls[Name][1] | undefined> {
    const askFirst = (event: Event): void => event.preventDefault();
    addEventListener('beforeunload', askFirst);
    this.stopPreview();
    [this.activity, this.error] = [activity, undefined];
    this.redraw();
    try {
      return await worker.call(name, input, (event) => {
        activity.note(event);
        this.redraw();
      });
    } catch (error) {
      if (!worker.isClosed) this.error = messageOf(error);
      return undefined;
    } finally {
      removeEventListener('beforeunload', askFirst);
      this.activity = undefined;
      this.redraw();
    }
  }

  private async makePreview(): Promise<void> {
    const worker = (this.previewWorker = new JobWorker());
    try {
      this.preview = await worker.call('preview', this.form.request);
    } catch (error) {
      if (worker.isClosed) return;
      this.previewFault = messageOf(error);
    }
    this.stopPreview();
    this.redraw();
  }

  private stopPreview(): void {
    clearTimeout(this.previewTimer);
    this.previewWorker?.close();
    this.previewTimer = this.previewWorker = undefined;
  }

  private dropResult(): void {
    this.result?.worker.close();
    if (this.result?.downloadUrl) URL.revokeObjectURL(this.result.downloadUrl);
    this.result = undefined;
  }
}
