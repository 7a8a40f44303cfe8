import { format } from 'd3-format';
import { html, nothing, type TemplateResult } from 'lit';
import type { Notice, Progress } from '../../../ts/compute/runtime';
import { formatDuration } from '../../../ts/report/text';
import type { JobEvent } from './messages';

/** Work that is going on: how far it is, and what it has said. */
export class Activity {
  readonly notices: Notice[] = [];
  isCancelled = false;
  /** The particles that a search has found so far. */
  found: Progress['found'];
  private progress?: Progress;
  private stageStart = { ms: 0, done: 0 };
  private perSecond = 0;

  constructor(
    /** What the page's status says meanwhile. */
    readonly title: string,
    private readonly stop?: () => void,
  ) {}

  get canCancel(): boolean {
    return this.stop !== undefined;
  }

  cancel(): void {
    this.isCancelled = true;
    this.stop?.();
  }

  get warnings(): string[] {
    return [...new Set(this.notices.flatMap(({ level, text }) => (level === 'warning' ? text : [])))];
  }

  note(event: JobEvent): void {
    if ('notice' in event) return void this.notices.push(event.notice);
    const { stage, done } = event.progress;
    const ms = performance.now();
    if (stage !== this.progress?.stage || done < this.progress.done) this.stageStart = { ms, done };
    this.perSecond = (1000 * (done - this.stageStart.done)) / (ms - this.stageStart.ms);
    this.progress = event.progress;
    this.found = event.progress.found ?? this.found;
  }

  view(): TemplateResult {
    const { stage = 'starting', done = 0, total = 0, unit = '' } = this.progress ?? {};
    const isCounting = done < total;
    const left = this.perSecond > 0 ? ` · ${formatDuration((total - done) / this.perSecond)} left` : '';
    const count = `${format(',d')(done)} of ${format(',d')(total)} ${unit}${left}`;
    return html`<div class="activity">
      <p><b>${stage}</b> <span>${isCounting ? count : ''}</span></p>
      <progress aria-label=${stage} value=${isCounting ? done / total : nothing}></progress>
    </div>`;
  }
}
