import type { Notice, RunOptions } from '../compute/runtime';

/** Where a run tells its user what it does. The command line's Terminal is one. */
export interface Reporter {
  /** Every notice so far. */
  readonly notices: Notice[];
  /** Options for the engine that report here. */
  readonly runOptions: RunOptions;
  notice(notice: Notice): void;
  info(text: string): void;
  warn(text: string): void;
  /** The outcome, as data and as text. */
  result(json: object, text: string): void;
}
