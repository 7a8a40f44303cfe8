import { format } from 'd3-format';
import type { Notice, Progress, RunOptions } from '../compute/runtime';
import { formatDuration } from '../report/text';
import type { Host } from '../runs/host';
import type { Reporter } from '../runs/reporter';

const REDRAW_MS = 200;
const LOG_LINE_MS = 15_000;
const BAR_CELLS = 20;
const CLEAR_LINE = '\r\x1b[K';

/** The flags that `withRunFlags` adds, and `--json`. */
export interface CommonFlags {
  json?: boolean;
  threads?: number;
  backend?: RunOptions['backend'];
}

/** What one command prints: its result on standard output, progress and notices on standard error. */
export class Terminal implements Reporter {
  /** Every notice so far. */
  readonly notices: Notice[] = [];
  /** The same as they were printed, for a log file. */
  readonly log: string[] = [];
  /** Each is given once. */
  private readonly warnings = new Set<string>();
  private stage?: { name: string; startMs: number; startDone: number; shownMs: number };
  private barIsShown = false;

  constructor(
    private readonly host: Host,
    private readonly flags: CommonFlags = {},
  ) {}

  /** Options for the library that report here, and stop on Ctrl-C. */
  get runOptions(): RunOptions {
    return {
      runtime: this.host.runtime,
      signal: this.host.interrupted,
      threads: this.flags.threads,
      backend: this.flags.backend,
      onProgress: (progress) => this.progress(progress),
      onNotice: (notice) => this.notice(notice),
    };
  }

  notice({ level, text }: Notice): void {
    const line = level === 'warning' ? `Warning: ${text}` : text;
    if (this.warnings.has(line)) return;
    if (level === 'warning') this.warnings.add(line);
    this.notices.push({ level, text });
    this.log.push(line);
    this.clearBar();
    this.host.writeError(`${line}\n`);
  }

  readonly info = (text: string): void => this.notice({ level: 'info', text });
  readonly warn = (text: string): void => this.notice({ level: 'warning', text });

  /** Prints `json` if --json was given, and otherwise `text`. */
  result(json: object, text: string): void {
    this.clearBar();
    this.host.writeOut(`${this.flags.json ? JSON.stringify(json, null, 2) : text}\n`);
  }

  /** A bar on a terminal, and an occasional plain line elsewhere. */
  progress({ stage: name, done, total, unit }: Progress): void {
    // A single step has no course to show.
    if (total <= 1) return;
    const nowMs = performance.now();
    if (this.stage?.name !== name || done < this.stage.startDone) {
      this.stage = { name, startMs: nowMs, startDone: done, shownMs: -Infinity };
    }
    const columns = this.host.terminalColumns();
    if (done < total && nowMs - this.stage.shownMs < (columns ? REDRAW_MS : LOG_LINE_MS)) return;
    this.stage.shownMs = nowMs;

    const fraction = total > 0 ? Math.min(1, done / total) : 1;
    const perSecond = (1000 * (done - this.stage.startDone)) / (nowMs - this.stage.startMs);
    const parts = [`${Math.floor(100 * fraction)}% of ${format(',')(total)} ${unit}`];
    if (perSecond > 0) parts.push(`${format(',.3~r')(perSecond)}/s`);
    if (perSecond > 0 && done < total) parts.push(`${formatDuration((total - done) / perSecond)} left`);
    if (!columns) return this.host.writeError(`${name}: ${parts.join(', ')}\n`);

    const bar = '█'.repeat(Math.round(fraction * BAR_CELLS)).padEnd(BAR_CELLS, '░');
    const withBar = `${name} ${bar} ${parts.join(', ')}`;
    const plain = `${name}: ${parts.join(', ')}`;
    const line = (withBar.length < columns ? withBar : plain).slice(0, columns - 1);
    this.barIsShown = done < total;
    this.host.writeError(`${CLEAR_LINE}${line}${this.barIsShown ? '' : '\n'}`);
  }

  private clearBar(): void {
    if (this.barIsShown) this.host.writeError(CLEAR_LINE);
    this.barIsShown = false;
  }
}
