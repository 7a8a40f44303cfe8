import { BackendLost } from '../../compute/backend-lost';
import { openCorrelator } from '../../compute/choose';
import type { BlockResult, Correlator, CorrelatorSetup, Layer } from '../../compute/correlator';
import { breathe, type RunOptions } from '../../compute/runtime';
import { messageOf } from '../../errors';
import { PendingCommit, templatesOf } from './commit';
import { flipLayer, LayerMaker } from './layers';
import type { Pass } from '../plan/work';
import { fourierVolume } from '../template/fourier-volume';
import type { PreparedSearch } from '../plan/prepare';
import type { ScanWriter } from './record';

export interface ScanRange {
  firstUnit: number;
  endUnit: number;
  /** The time between commits. By default 30, or more where a commit itself is slow. */
  commitSeconds?: number;
}

export interface ScanSummary {
  backend: 'cpu' | 'gpu';
  threads: number;
  seconds: number;
}

const COMMIT_SECONDS = 30;
/** Commits take no more than about one part in this many of the time. */
const COMMIT_SHARE = 40;
/** This many hits force a commit, which bounds the memory that they take. */
const COMMIT_HITS = 2_000_000;

export const secondsNow = (): number => Date.now() / 1000;

export function correlatorSetup({ inputs, scanImage, tiling, box, scanThreshold }: PreparedSearch): CorrelatorSetup {
  const volume = fourierVolume(inputs.template, scanImage.pixelAngstrom);
  return { volume, width: tiling.width, height: tiling.height, box, threshold: scanThreshold };
}

function rotationsOf({ orientations }: PreparedSearch, pass: Pass, unit: number): Float32Array {
  return Float32Array.from(templatesOf(pass, unit).flatMap(([own]) => orientations.at(own)));
}

/** Correlations in the units before `unit`. A tile counts as its share of the image. */
function correlationsBefore({ passes, tiling }: PreparedSearch, unit: number): number {
  const inLayers = passes.reduce((sum, { slots, sweep, blockTemplates, firstUnit }) => {
    const templates = Math.min(sweep.templateCount, Math.max(0, unit - firstUnit) * blockTemplates);
    return sum + templates * sweep.flips.length * slots.length;
  }, 0);
  return Math.round(inLayers / tiling.tiles.length);
}

class Scan {
  /** The first unit that is not committed. */
  private nextUnit: number;
  private commitSeconds: number;
  private readonly maker: LayerMaker;

  constructor(
    private readonly prepared: PreparedSearch,
    private readonly writer: ScanWriter,
    private readonly range: ScanRange,
    private readonly options: RunOptions,
  ) {
    this.nextUnit = range.firstUnit;
    this.maker = new LayerMaker(prepared);
    this.commitSeconds = range.commitSeconds ?? COMMIT_SECONDS;
  }

  async runOn(correlator: Correlator): Promise<void> {
    for (const pass of this.prepared.passes) {
      const endUnit = Math.min(pass.endUnit, this.range.endUnit);
      if (this.nextUnit >= endUnit) continue;
      await correlator.load(await this.layersOf(pass));
      while (this.nextUnit < endUnit) await this.runToCommit(correlator, pass, endUnit);
    }
  }

  private async layersOf({ slots, sweep }: Pass): Promise<Layer[]> {
    const layers: Layer[] = [];
    for (const slot of slots) {
      await breathe(this.options.signal);
      const layer = this.maker.layerOf(slot);
      layers.push(...sweep.flips.map((flip) => flipLayer(layer, this.prepared, flip)));
    }
    return layers;
  }

  private async runToCommit(correlator: Correlator, pass: Pass, endUnit: number): Promise<void> {
    const { prepared, options } = this;
    options.signal?.throwIfAborted();
    const pending = new PendingCommit(prepared, pass, this.nextUnit);
    const due = secondsNow() + this.commitSeconds;
    const underWay: Promise<BlockResult>[] = [];
    const goOn = (): boolean => secondsNow() < due && pending.hitCount < COMMIT_HITS && !options.signal?.aborted;
    let unit = this.nextUnit;
    this.report(unit);
    do {
      while (unit < endUnit && underWay.length < correlator.concurrency && (unit === this.nextUnit || goOn())) {
        underWay.push(correlator.correlate(rotationsOf(prepared, pass, unit++)));
        // A failure surfaces when its block is awaited; those behind it fail unseen.
        underWay.at(-1)!.catch(() => undefined);
      }
      const block = underWay.shift();
      if (!block) break;
      pending.add(await block);
      this.report(pending.nextUnit);
    } while (pending.nextUnit < endUnit);

    const started = secondsNow();
    await this.writer.commit(pending.finish(await correlator.takeSums()));
    this.nextUnit = pending.nextUnit;
    this.commitSeconds = this.range.commitSeconds ?? Math.max(COMMIT_SECONDS, COMMIT_SHARE * (secondsNow() - started));
  }

  private report(unit: number): void {
    const [first, done, end] = [this.range.firstUnit, unit, this.range.endUnit].map((at) =>
      correlationsBefore(this.prepared, at),
    );
    this.options.onProgress?.({ stage: 'search', done: done - first, total: end - first, unit: 'correlations' });
  }
}

/**
 * Correlates a range of units and commits them to `writer`. An abort commits what is done, then throws. A lost GPU is
 * opened once more, and then the CPU carries on from the last commit.
 */
export async function scan(
  prepared: PreparedSearch,
  writer: ScanWriter,
  range: ScanRange,
  options: RunOptions = {},
): Promise<ScanSummary> {
  const started = secondsNow();
  await breathe(options.signal);
  const setup = correlatorSetup(prepared);
  const work = new Scan(prepared, writer, range, options);
  for (let losses = 0; ; losses++) {
    let correlator: Correlator | undefined;
    try {
      correlator = await openCorrelator(setup, losses < 2 ? options : { ...options, backend: 'cpu' });
      await work.runOn(correlator);
      options.signal?.throwIfAborted();
      return { backend: correlator.backend, threads: correlator.workers, seconds: secondsNow() - started };
    } catch (error) {
      // After a loss, a GPU that is gone altogether is one more reason to take the CPU.
      if (!(error instanceof BackendLost) && (correlator || losses !== 1)) throw error;
      const next = losses === 0 ? 'Opening the GPU again.' : 'Carrying on with the CPU.';
      options.onNotice?.({ level: 'warning', text: `The GPU failed: ${messageOf(error).replace(/\.$/, '')}. ${next}` });
    } finally {
      correlator?.close();
    }
  }
}
