/**
 * Times a GPU as it works, and from that sizes its submissions, its queue and the buffer between its two passes. None
 * of these changes a bit of a result. Only finished work is timed, so a host that looks for it seldom does no harm.
 */

/** Windows resets a GPU that is busy for 2 s. This is far below that, and keeps a desktop responsive. */
export const SUBMISSION_SECONDS = 0.05;
/** Until it is timed, a device is taken to be this slow: less than the least of built-in GPUs. */
const ASSUMED_BYTES_PER_SECOND = 1e9;
const QUICK_TIMING_SECONDS = 0.2;
const TIMING_SECONDS = 1;
/** While each timing beats the last by this factor, the queue was too short, and is still growing. */
const STILL_GAINING = 1.25;

/**
 * Sizes of the buffer between the passes, in the order in which they are tried. One that fits the GPU's cache saves
 * most of the traffic to its memory, and takes more dispatches. Caches hold 2 to 128 MiB, and WebGPU does not say which.
 */
export const WORK_BYTES = [256, 48, 16, 4].map((mebibytes) => mebibytes * 2 ** 20);
/** Once a size is this much slower than the best, smaller ones are not tried. */
const CLEARLY_SLOWER = 0.8;

export class Pace {
  /** How much of the buffer between the passes to use now. */
  workBytes = WORK_BYTES[0];
  private measured?: number;
  private phase: 'filling the queue' | 'trying sizes' | 'settled' = 'filling the queue';
  private best = { workBytes: WORK_BYTES[0], pairsPerSecond: 0 };
  private timing = { pairs: 0, seconds: 0 };
  private sinceMs = 0;

  /** `pairBytes` is what one quad with one layer takes of the buffer. */
  constructor(private readonly pairBytes: number) {}

  get isMeasured(): boolean {
    return this.measured !== undefined;
  }

  get pairsPerSecond(): number {
    return this.measured ?? ASSUMED_BYTES_PER_SECOND / this.pairBytes;
  }

  /** To be called when an idle device is given work. */
  start(): void {
    this.sinceMs = performance.now();
  }

  /** To be called when work is found done. `workBytes` is what it was sent with. */
  finish(pairs: number, workBytes: number): void {
    const seconds = (performance.now() - this.sinceMs) / 1000;
    this.start();
    if (workBytes !== this.workBytes) return;
    this.timing.pairs += pairs;
    this.timing.seconds += seconds;
    if (this.timing.seconds < (this.phase === 'filling the queue' ? QUICK_TIMING_SECONDS : TIMING_SECONDS)) return;

    const rate = this.timing.pairs / this.timing.seconds;
    this.timing = { pairs: 0, seconds: 0 };
    if (this.phase === 'trying sizes') this.tryNextSize(rate);
    if (this.phase === 'filling the queue' && rate < STILL_GAINING * (this.measured ?? 0)) this.phase = 'trying sizes';
    this.measured = rate;
  }

  private tryNextSize(pairsPerSecond: number): void {
    if (pairsPerSecond > this.best.pairsPerSecond) this.best = { workBytes: this.workBytes, pairsPerSecond };
    const next = WORK_BYTES.find((bytes) => bytes < this.workBytes);
    const goesOn = next !== undefined && pairsPerSecond > CLEARLY_SLOWER * this.best.pairsPerSecond;
    this.workBytes = goesOn ? next : this.best.workBytes;
    if (!goesOn) this.phase = 'settled';
  }
}
