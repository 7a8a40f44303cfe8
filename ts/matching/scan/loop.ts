/** The loop of every scan: keeps a back end busy with units of work, and commits them in order from time to time. */
import type { Correlator } from '../../compute/correlator';
import type { RunOptions } from '../../compute/runtime';
import type { RunSummary } from '../result';
import type { ScanCommit, ScanWriter } from './record';

export interface ScanRange {
  firstUnit: number;
  endUnit: number;
  /** The time between commits. By default 30, or more where a commit itself is slow. */
  commitSeconds?: number;
}

/** The scan's part of a run's summary, under the names that checkpoints store. */
export type ScanSummary = Pick<RunSummary, 'backend' | 'threads'> & { seconds: number };

/** Finished units, in order, that are not yet committed. */
export interface Pending<Block> {
  readonly nextUnit: number;
  readonly hitCount: number;
  add(block: Block): void;
}

/** One pass of a scan, on one back end. */
export interface PassWork<Block, Gathered extends Pending<Block>> {
  endUnit: number;
  load(): Promise<void>;
  run(unit: number): Promise<Block>;
  gatherFrom(unit: number): Gathered;
  /** No unit is under way. */
  finish(pending: Gathered): Promise<ScanCommit>;
}

type Backend = Pick<Correlator, 'backend' | 'workers' | 'concurrency'>;

export const COMMIT_SECONDS = 30;
/** Commits take no more than about one part in this many of the time. */
const COMMIT_SHARE = 40;
/** This many hits force a commit, which bounds the memory that they take. */
const COMMIT_HITS = 2_000_000;

export const secondsNow = (): number => Date.now() / 1000;

export class ScanLoop {
  private readonly startSeconds = secondsNow();
  /** The first unit that is not committed. */
  private nextUnit: number;
  private commitSeconds: number;

  constructor(
    private readonly writer: ScanWriter,
    private readonly range: ScanRange,
    /** For the progress. A tile counts as its share of the image. */
    private readonly correlationsBefore: (unit: number) => number,
    private readonly options: RunOptions,
  ) {
    this.nextUnit = range.firstUnit;
    this.commitSeconds = range.commitSeconds ?? COMMIT_SECONDS;
  }

  /** Carries on from the last commit. An abort commits what is done, then throws. */
  async run<Block, Gathered extends Pending<Block>>(
    backend: Backend,
    passes: PassWork<Block, Gathered>[],
  ): Promise<ScanSummary> {
    for (const pass of passes) {
      const endUnit = Math.min(pass.endUnit, this.range.endUnit);
      if (this.nextUnit >= endUnit) continue;
      await pass.load();
      while (this.nextUnit < endUnit) await this.runToCommit(backend, pass, endUnit);
    }
    this.options.signal?.throwIfAborted();
    return { backend: backend.backend, threads: backend.workers, seconds: secondsNow() - this.startSeconds };
  }

  private async runToCommit<Block, Gathered extends Pending<Block>>(
    backend: Backend,
    pass: PassWork<Block, Gathered>,
    endUnit: number,
  ): Promise<void> {
    const { signal } = this.options;
    signal?.throwIfAborted();
    const pending = pass.gatherFrom(this.nextUnit);
    const due = secondsNow() + this.commitSeconds;
    const underWay: Promise<Block>[] = [];
    const goOn = (): boolean => secondsNow() < due && pending.hitCount < COMMIT_HITS && !signal?.aborted;
    let unit = this.nextUnit;
    this.report(unit);
    do {
      while (unit < endUnit && underWay.length < backend.concurrency && (unit === this.nextUnit || goOn())) {
        underWay.push(pass.run(unit++));
        // A failure surfaces when its block is awaited; those behind it fail unseen.
        underWay.at(-1)!.catch(() => undefined);
      }
      const block = underWay.shift();
      if (!block) break;
      pending.add(await block);
      this.report(pending.nextUnit);
    } while (pending.nextUnit < endUnit);

    const started = secondsNow();
    await this.writer.commit(await pass.finish(pending));
    this.nextUnit = pending.nextUnit;
    this.commitSeconds = this.range.commitSeconds ?? Math.max(COMMIT_SECONDS, COMMIT_SHARE * (secondsNow() - started));
  }

  private report(unit: number): void {
    const first = this.correlationsBefore(this.range.firstUnit);
    const done = this.correlationsBefore(unit) - first;
    const total = this.correlationsBefore(this.range.endUnit) - first;
    this.options.onProgress?.({ stage: 'search', done, total, unit: 'correlations' });
  }
}
