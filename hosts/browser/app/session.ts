import { messageOf } from '../../../ts/errors';
import { Activity } from './activity';
import { FormState } from './form-state';
import { JobWorker } from './job-worker';
import type { Calls } from './messages';
import type { Demonstration, PageForm, Slot } from './page';

/** A search reports hundreds of times a second. To draw each would take a core from it. */
const PROGRESS_MS = 250;

/** What a page shows besides its form and its button. Each is a Lit template. */
export interface PageParts {
  /** Without it, the welcome is shown. */
  main?: unknown;
  aboveForm?: unknown;
  belowForm?: unknown;
}

/** The state of one page, and what its buttons do. This is the part that all pages share. */
export abstract class Session {
  readonly form: FormState;
  activity?: Activity;
  error?: string;
  pendingEdits = 0;
  /** Edits take turns, since some read files. */
  protected lastEdit: Promise<unknown> = Promise.resolve();
  private progressTimer?: number;

  constructor(
    page: PageForm,
    readonly redraw: () => void,
  ) {
    this.form = new FormState(page);
  }

  /** The line above the button, while the form is complete and nothing runs. */
  abstract get status(): string | undefined;
  abstract parts(): PageParts;
  abstract run(): Promise<void>;
  /** Ends all work, when the app leaves the page. */
  abstract close(): void;
  protected abstract onEdited(): void;

  /** Applies a change to the form, and shows its failure. */
  readonly edit = async (change: () => unknown): Promise<void> => {
    this.pendingEdits++;
    await (this.lastEdit = this.lastEdit.then(async () => {
      this.error = undefined;
      try {
        if (this.activity) throw new Error('Nothing can be changed while the work runs. Wait, or cancel it.');
        await change();
      } catch (error) {
        this.error = messageOf(error);
      }
      this.pendingEdits--;
      if (!this.activity) this.onEdited();
      this.redraw();
    }));
  };

  /** Files that were dropped or picked, on `slot` if that is given. */
  take(files: File[] | Promise<File[]>, slot?: Slot): Promise<void> {
    this.redraw();
    return this.edit(async () => this.takeFiles(await files, slot));
  }

  async loadDemonstration(): Promise<void> {
    const worker = new JobWorker();
    const activity = new Activity('Making the demonstration…', () => worker.close());
    const made = await this.attend(activity, () => this.makeDemonstration(worker));
    worker.close();
    if (made) await this.edit(() => this.takeDemonstration(made));
  }

  protected takeFiles(files: File[], slot?: Slot): Promise<void> {
    return this.form.take(files, slot);
  }

  protected makeDemonstration(worker: JobWorker): Promise<Demonstration> {
    return this.call(worker, 'demonstration', { page: this.form.page.id, files: {}, values: {} });
  }

  protected takeDemonstration({ files, texts }: Demonstration): Promise<void> {
    return this.form.replace(files, texts);
  }

  /** A call whose progress goes to the activity on show. */
  protected call<Name extends keyof Calls>(
    worker: JobWorker,
    name: Name,
    input: Calls[Name][0],
  ): Promise<Calls[Name][1]> {
    return worker.call(name, input, (event) => {
      this.activity?.note(event);
      this.progressTimer ??= setTimeout(() => {
        this.progressTimer = undefined;
        this.redraw();
      }, PROGRESS_MS);
    });
  }

  /** Does the work with its progress on show. Undefined if it fails or is cancelled. */
  protected async attend<Result>(activity: Activity, work: () => Promise<Result>): Promise<Result | undefined> {
    const askFirst = (event: Event): void => event.preventDefault();
    addEventListener('beforeunload', askFirst);
    this.activity = activity;
    this.error = undefined;
    this.redraw();
    try {
      return await work();
    } catch (error) {
      if (!this.activity.isCancelled) this.error = messageOf(error);
      return undefined;
    } finally {
      removeEventListener('beforeunload', askFirst);
      this.activity = undefined;
      this.redraw();
    }
  }
}
