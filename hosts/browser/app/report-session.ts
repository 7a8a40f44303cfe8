import { html, nothing } from 'lit';
import { save } from '../explorer/save';
import { Activity } from './activity';
import { BackgroundCall } from './background-call';
import { JobWorker } from './job-worker';
import { logView } from './page-view';
import { Session, type PageParts } from './session';

const REST_MS = 500;

interface Result {
  page: string;
  /** It holds the outputs until they are packed. */
  worker: JobWorker;
  log: string[];
  /** The form's key at the time of the run. */
  key: string;
  zip?: Blob;
}

/** A page whose job gives one report, which is shown as it is, and files to download. */
export class ReportSession extends Session {
  private result?: Result;
  private readonly preview = new BackgroundCall('preview', REST_MS, () => this.onPreviewed());

  override get status(): string | undefined {
    const { isBusy, fault, value } = this.preview;
    if (isBusy) return 'Checking…';
    return fault ? this.form.inOwnWords(fault) : value?.summary;
  }

  override parts(): PageParts {
    const { result, activity } = this;
    const previewPage = this.preview.value?.page;
    if (!result) return { main: previewPage && html`<ewald-report .page=${previewPage}></ewald-report>` };
    const main = html`<div class="toolbar over-report">
        ${result.key === this.form.key() ? nothing : html`<p class="caution">The form has changed since this result.</p>`}
        <button ?disabled=${Boolean(activity)} @click=${() => this.download(result)}>Download all results</button>
      </div>
      <ewald-report .page=${result.page}></ewald-report>
      ${logView(result.log)}`;
    return { main };
  }

  /** The last result stays until there is a new one. */
  override async run(): Promise<void> {
    this.preview.stop();
    const worker = new JobWorker();
    const activity = new Activity('Working…', () => worker.close());
    const done = await this.attend(activity, () => this.call(worker, 'run', this.form.request));
    if (!done) return worker.close();
    this.result?.worker.close();
    this.result = { page: done.page, worker, log: activity.notices.map(({ text }) => text), key: this.form.key() };
    this.redraw();
  }

  override close(): void {
    this.preview.stop();
    this.activity?.cancel();
    this.result?.worker.close();
    this.result = undefined;
  }

  protected override onEdited(): void {
    if (this.form.missing.length > 0) this.preview.clear();
    else if (this.form.obstacle) this.preview.stop();
    else this.preview.follow(this.form.key(), this.form.request);
    this.form.blame(this.preview.fault);
  }

  private onPreviewed(): void {
    this.form.blame(this.preview.fault);
    this.redraw();
  }

  private async download(result: Result): Promise<void> {
    result.zip ??= await this.attend(new Activity('Packing…'), () => this.call(result.worker, 'pack', undefined));
    if (!result.zip) return;
    result.worker.close();
    save(`ewald-${this.form.page.id}.zip`, result.zip);
  }
}
