/**
 * Holds a GPU's answers against the CPU's, at the job's own sizes. A faulty driver or board raises no error, and a
 * search that trusted it would report no particles, or wrong ones.
 *
 * - After `load`, a probe of four rotations is compared on every layer, at every position.
 * - As blocks come back, some of their hits are worked out again, and now and then a whole correlation.
 * - Before `takeSums` returns, the last block and a new probe are compared. A search commits only after that, so nothing
 *   is kept from a device that has gone wrong and stays wrong.
 */
import { range } from 'd3-array';
import { Random } from '../../math/random';
import { randomRotation } from '../../math/rotation';
import { WrongAnswer } from '../backend-lost';
import type { BlockHit, BlockResult, CorrelatorSetup, Layer } from '../correlator';
import type { GpuCorrelator } from '../webgpu/search/correlator';
import { checkSums, Expectation, measureLayer, type MeasuredLayer } from './expectation';
import { PlainTemplate } from './plain-template';

const PROBE_ROTATIONS = 4;
/** About one value in 700 passes this in noise. A search's own threshold may let none through. */
const PROBE_THRESHOLD = 3;
const HITS_PER_CHECK = 4;
/** The share of this thread's time that each of the two checks of running blocks may take. */
const TIME_SHARE = 0.04;

interface Block extends BlockResult {
  rotations: Float32Array;
}

/** Lets a check run only as often as its share of the time allows. */
class Allowance {
  private dueMs = 0;

  spendIfDue(check: () => void): void {
    const startMs = performance.now();
    if (startMs < this.dueMs) return;
    check();
    this.dueMs = startMs + (performance.now() - startMs) / TIME_SHARE;
  }
}

class CheckedCorrelator implements GpuCorrelator {
  readonly backend = 'gpu';
  readonly workers = 1;
  private layers: MeasuredLayer[] = [];
  /** Undefined if there was none since the sums were taken. */
  private lastBlock?: Block;
  private readonly random = new Random(1);
  private readonly forHits = new Allowance();
  private readonly forWholeCorrelations = new Allowance();

  constructor(
    private readonly board: GpuCorrelator,
    private readonly setup: CorrelatorSetup,
  ) {}

  get concurrency(): number {
    return this.board.concurrency;
  }

  get blockSeconds(): number | undefined {
    return this.board.blockSeconds;
  }

  async load(layers: readonly Layer[]): Promise<void> {
    await this.board.load(layers);
    this.layers = layers.map(measureLayer);
    this.lastBlock = undefined;
    await this.probe(range(Math.max(layers.length, PROBE_ROTATIONS)).map((index) => index % layers.length));
  }

  async correlate(rotations: Float32Array): Promise<BlockResult> {
    const { hits, norms } = await this.board.correlate(rotations);
    const block = { rotations, hits, norms };
    this.checkPlausible(block, this.setup.threshold);
    // A device that has stopped working gives zeros, so a norm of zero is always worked out again.
    const blank = norms.indexOf(0);
    if (blank >= 0) this.expect(block, Math.floor(blank / this.layers.length), blank % this.layers.length);
    this.forHits.spendIfDue(() => this.checkSomeHits(block));
    this.forWholeCorrelations.spendIfDue(() => this.checkOneCorrelation(block));
    // The caller may sort or reuse what it is given.
    this.lastBlock = { rotations: rotations.slice(), hits: hits.slice(), norms };
    return { hits, norms };
  }

  async takeSums(): Promise<Float64Array[]> {
    const sums = await this.board.takeSums();
    const block = this.lastBlock;
    if (!block) return sums;
    this.lastBlock = undefined;
    this.checkSomeHits(block);
    this.checkOneCorrelation(block);
    const template = this.templateOf(block, 0);
    sums.forEach((values, layer) =>
      new Expectation(template, this.layers[layer]).checkIsInSums(values, this.anyBelow(values.length / 2)),
    );
    await this.probe([this.anyBelow(this.layers.length)]);
    return sums;
  }

  close(): void {
    this.board.close();
  }

  /** Compares norms, hits and sums on every layer, and a whole correlation on each of `wholeLayers`. The sums must be zero. */
  private async probe(wholeLayers: number[]): Promise<void> {
    const rotations = Float32Array.from(range(PROBE_ROTATIONS).flatMap(() => randomRotation(this.random)));
    const threshold = Math.min(this.setup.threshold, PROBE_THRESHOLD);
    const block = { rotations, ...(await this.board.correlate(rotations, threshold)) };
    const sums = await this.board.takeSums();
    this.checkPlausible(block, threshold);

    const templates = range(PROBE_ROTATIONS).map((rotation) => this.templateOf(block, rotation));
    const hits = this.layers.map(() => templates.map((): BlockHit[] => []));
    for (const hit of block.hits) hits[hit.layer][hit.rotation].push(hit);
    const expectations = this.layers.map((_, layer) =>
      templates.map((template, rotation) => this.expect(block, rotation, layer, template)),
    );
    expectations.forEach((ofLayer, layer) => {
      ofLayer.forEach((expectation, rotation) =>
        hits[layer][rotation].slice(-1).forEach((hit) => expectation.checkHit(hit)),
      );
    });
    wholeLayers.forEach((layer, index) => {
      const rotation = index % PROBE_ROTATIONS;
      expectations[layer][rotation].checkAllHits(hits[layer][rotation], threshold);
    });
    sums.forEach((values, layer) => {
      const positions = values.length / 2;
      for (const position of [positions - 1, this.anyBelow(positions)])
        checkSums(expectations[layer], values, position);
    });
  }

  /** What is quick enough to ask of every hit and norm of every block. */
  private checkPlausible({ rotations, hits, norms }: Block, threshold: number): void {
    const least = Math.fround(threshold);
    for (const { rotation, layer, position, value } of hits) {
      const window = this.layers[layer]?.window;
      const exists = window && 9 * rotation < rotations.length && position < window.width * window.height;
      if (!(exists && value > least && value < Infinity)) throw new WrongAnswer('it listed a hit that cannot be');
    }
    for (let at = 0; at < norms.length; at++) {
      if (!(norms[at] >= 0 && norms[at] < Infinity)) throw new WrongAnswer(`it gave ${norms[at]} for a norm`);
    }
  }

  private checkSomeHits(block: Block): void {
    const chosen = block.hits[this.anyBelow(block.hits.length)] ?? this.anyCorrelation(block);
    const expectation = this.expect(block, chosen.rotation, chosen.layer);
    for (const hit of hitsOf(block, chosen).slice(0, HITS_PER_CHECK)) expectation.checkHit(hit);
  }

  /** The choice takes no account of the hits, since it is those that are missing that this looks for. */
  private checkOneCorrelation(block: Block): void {
    const chosen = this.anyCorrelation(block);
    this.expect(block, chosen.rotation, chosen.layer).checkAllHits(hitsOf(block, chosen), this.setup.threshold);
  }

  /** Checks the norm on the way. */
  private expect(
    block: Block,
    rotation: number,
    layer: number,
    template = this.templateOf(block, rotation),
  ): Expectation {
    const expectation = new Expectation(template, this.layers[layer]);
    expectation.checkNorm(block.norms[rotation * this.layers.length + layer]);
    return expectation;
  }

  private templateOf({ rotations }: Block, rotation: number): PlainTemplate {
    return new PlainTemplate(this.setup, rotations.subarray(9 * rotation, 9 * rotation + 9));
  }

  private anyCorrelation({ rotations }: Block): Pick<BlockHit, 'rotation' | 'layer'> {
    return { rotation: this.anyBelow(rotations.length / 9), layer: this.anyBelow(this.layers.length) };
  }

  private anyBelow(count: number): number {
    return Math.floor(count * this.random.uniform());
  }
}

function hitsOf({ hits }: Block, { rotation, layer }: Pick<BlockHit, 'rotation' | 'layer'>): BlockHit[] {
  return hits.filter((hit) => hit.rotation === rotation && hit.layer === layer);
}

/** The same correlator, but that any of its methods throws WrongAnswer where the CPU disagrees. */
export function checkedCorrelator(board: GpuCorrelator, setup: CorrelatorSetup): GpuCorrelator {
  return new CheckedCorrelator(board, setup);
}
