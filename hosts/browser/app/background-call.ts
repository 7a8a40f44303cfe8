import { messageOf } from '../../../ts/errors';
import { JobWorker } from './job-worker';
import type { Calls } from './messages';

/** Something that is worked out from the form, in a worker of its own, whenever what it rests on changes. */
export class BackgroundCall<Name extends keyof Calls> {
  value?: Calls[Name][1];
  /** Why there is no value. */
  fault?: string;
  warnings: string[] = [];
  private key?: string;
  private timer?: number;
  private worker?: JobWorker;

  /** It starts once the form has rested for `restMs`. */
  constructor(
    private readonly name: Name,
    private readonly restMs: number,
    private readonly onEnd: () => void,
  ) {}

  get isBusy(): boolean {
    return this.timer !== undefined;
  }

  /** Starts again if the input has changed. `key` stands for the input. */
  follow(key: string, input: Calls[Name][0]): void {
    if (key === this.key) return;
    this.clear();
    this.key = key;
    this.timer = setTimeout(() => this.call(input), this.restMs);
  }

  /** Ends what is under way, and keeps what is known. */
  stop(): void {
    if (this.isBusy) this.key = undefined;
    clearTimeout(this.timer);
    this.worker?.close();
    this.timer = this.worker = undefined;
  }

  clear(): void {
    this.stop();
    this.key = this.value = this.fault = undefined;
    this.warnings = [];
  }

  private async call(input: Calls[Name][0]): Promise<void> {
    const worker = (this.worker = new JobWorker());
    const warnings: string[] = [];
    try {
      this.value = await worker.call(this.name, input, (event) => {
        if ('notice' in event && event.notice.level === 'warning') warnings.push(event.notice.text);
      });
    } catch (error) {
      if (worker.isClosed) return;
      this.fault = messageOf(error);
    }
    this.warnings = warnings;
    this.timer = undefined;
    this.stop();
    this.onEnd();
  }
}
