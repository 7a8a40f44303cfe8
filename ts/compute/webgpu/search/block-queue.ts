/**
 * Feeds blocks of rotations to a device. Those that a fast one does in a submission's time go together, as a round:
 * one upload, one submission and one read-back. A slow one gets each block in several submissions.
 */
import { sum } from 'd3-array';
import type { BlockHit } from '../../correlator';
import { Commands } from '../commands';
import { MAP_READ } from '../gpu';
import { powerOfTwoBelow } from './batch-size';
import { ELEMENT_BYTES } from './kernels';
import type { Pace } from './pace';
import { BLOCK_BYTES, BLOCK_HEADER_WORDS, HIT_BYTES, type Pipeline, type SearchDevice } from './pipeline';

export const MAX_ROUND_BLOCKS = 32;
const MAX_ROUND_READ_BYTES = 2 ** 24;

export interface BlockRequest {
  rotations: Float32Array;
  threshold: number;
  addsToSums: boolean;
  /** How many hits to read back. */
  hitRoom: number;
}

export interface BlockOutcome {
  hitCount: number;
  /** Undefined if there was no room for all. */
  hits?: BlockHit[];
  norms: Float32Array;
}

interface Waiting extends BlockRequest {
  resolve(outcome: BlockOutcome): void;
  reject(error: unknown): void;
}

export const quadsOf = (rotations: Float32Array): number => Math.ceil(rotations.length / 36);
const hitBytesOf = ({ hitRoom }: BlockRequest): number => HIT_BYTES * (1 + hitRoom);

export class BlockQueue {
  private waiting: Waiting[] = [];
  private roundsUnderWay = 0;
  private readonly uploads: GPUBuffer;
  private readonly idleStaging: GPUBuffer[] = [];

  /** To be called inside `gpu.checked`. */
  constructor(
    private readonly device: SearchDevice,
    readonly pipeline: Pipeline,
    private readonly pace: Pace,
    private readonly submissionSeconds: number,
  ) {
    this.uploads = device.gpu.allocateForCopies(MAX_ROUND_BLOCKS * BLOCK_BYTES);
  }

  run(request: BlockRequest): Promise<BlockOutcome> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ ...request, resolve, reject });
      this.sendIfDue();
    });
  }

  destroy(): void {
    for (const buffer of [this.uploads, ...this.idleStaging]) buffer.destroy();
    this.pipeline.destroy();
  }

  private get submissionPairs(): number {
    return this.submissionSeconds * this.pace.pairsPerSecond;
  }

  private pairsOf(round: BlockRequest[]): number {
    return this.pipeline.layerCount * sum(round, ({ rotations }) => quadsOf(rotations));
  }

  private normBytesOf({ rotations }: BlockRequest): number {
    return (4 * this.pipeline.layerCount * rotations.length) / 9;
  }

  private readBytesOf(round: BlockRequest[]): number {
    return sum(round, (request) => hitBytesOf(request) + this.normBytesOf(request));
  }

  /** Blocks wait for a full round only while the device has other work. */
  private sendIfDue(): void {
    const round = this.waiting;
    const isFull =
      round.length === MAX_ROUND_BLOCKS ||
      this.pairsOf(round) >= this.submissionPairs ||
      this.readBytesOf(round) >= MAX_ROUND_READ_BYTES;
    if (round.length === 0 || (this.roundsUnderWay > 0 && !isFull)) return;
    this.waiting = [];
    void this.send(round);
  }

  private async send(round: Waiting[]): Promise<void> {
    const { workBytes } = this.pace;
    if (this.roundsUnderWay++ === 0) this.pace.start();
    try {
      const outcomes = await this.device.gpu.checked(() => this.compute(round));
      this.pace.finish(this.pairsOf(round), workBytes);
      round.forEach(({ resolve }, index) => resolve(outcomes[index]));
    } catch (error) {
      for (const { reject } of round) reject(error);
    }
    this.roundsUnderWay--;
    this.sendIfDue();
  }

  private async compute(round: BlockRequest[]): Promise<BlockOutcome[]> {
    const bytes = this.readBytesOf(round);
    const staging = this.stagingFor(bytes);
    this.upload(round);
    this.submit(round, staging);
    await staging.mapAsync(MAP_READ, 0, bytes);
    const mapped = staging.getMappedRange(0, bytes);
    let offset = 0;
    const outcomes = round.map((request) => {
      const list = new Uint32Array(mapped, offset, hitBytesOf(request) / 4);
      const norms = new Float32Array(mapped, offset + list.byteLength, this.normBytesOf(request) / 4);
      offset += list.byteLength + norms.byteLength;
      const hitCount = list[0];
      return { hitCount, hits: hitCount <= request.hitRoom ? parseHits(list) : undefined, norms: norms.slice() };
    });
    staging.unmap();
    this.idleStaging.push(staging);
    return outcomes;
  }

  private stagingFor(bytes: number): GPUBuffer {
    const idle = this.idleStaging.pop();
    if (idle && idle.size >= bytes) return idle;
    idle?.destroy();
    return this.device.gpu.allocateStaging(2 * powerOfTwoBelow(bytes));
  }

  private upload(round: BlockRequest[]): void {
    const words = new Uint32Array((round.length * BLOCK_BYTES) / 4);
    const floats = new Float32Array(words.buffer);
    round.forEach(({ rotations, addsToSums, threshold }, index) => {
      const start = (index * BLOCK_BYTES) / 4;
      words[start] = rotations.length / 9;
      words[start + 1] = Number(addsToSums);
      floats[start + 2] = threshold;
      floats.set(rotations, start + BLOCK_HEADER_WORDS);
    });
    this.device.gpu.write(this.uploads, words);
  }

  private submit(round: BlockRequest[], staging: GPUBuffer): void {
    const { pipeline, submissionPairs } = this;
    const { gpu, setup } = this.device;
    const { block, hits, norms } = pipeline.ends;
    const pairsInCache = Math.floor(this.pace.workBytes / (ELEMENT_BYTES * setup.width * setup.height));
    // Rounded, so that a rate that wavers does not make a new schedule each time.
    const batchPairs = Math.min(pairsInCache, powerOfTwoBelow(submissionPairs));
    const commands = new Commands(gpu.device);
    let unsubmittedPairs = 0;
    let toOffset = 0;
    for (const [index, request] of round.entries()) {
      commands.copy({ from: this.uploads, fromOffset: index * BLOCK_BYTES, to: block, bytes: BLOCK_BYTES });
      commands.clear(hits, HIT_BYTES);
      for (const { dispatches, pairs } of pipeline.stepsFor(quadsOf(request.rotations), batchPairs)) {
        if (unsubmittedPairs > submissionPairs) {
          commands.submit();
          unsubmittedPairs = 0;
        }
        commands.run(dispatches);
        unsubmittedPairs += pairs;
      }
      if (request.addsToSums) commands.run(pipeline.flushes);
      commands.copy({ from: hits, to: staging, toOffset, bytes: hitBytesOf(request) });
      toOffset += hitBytesOf(request);
      commands.copy({ from: norms, to: staging, toOffset, bytes: this.normBytesOf(request) });
      toOffset += this.normBytesOf(request);
    }
    commands.submit();
  }
}

/** Reads the struct Hits of rows.wgsl. */
function parseHits(words: Uint32Array): BlockHit[] {
  const floats = new Float32Array(words.buffer, words.byteOffset, words.length);
  const hits: BlockHit[] = [];
  for (let at = 4; at <= 4 * words[0]; at += 4) {
    hits.push({ rotation: words[at], layer: words[at + 1], position: words[at + 2], value: floats[at + 3] });
  }
  return hits;
}
