import type { Hits, ScanReader } from '../../matching/scan/record';
import type { Host } from '../host';
import { addInto, readJournal, readSums, type JournalEntry } from './data';
import type { StoredShard } from './state';

/** Reads the shards of a scan, given in order, as one. */
export class CheckpointReader implements ScanReader {
  constructor(
    private readonly host: Host,
    private readonly shards: readonly Pick<StoredShard, 'folder' | 'state'>[],
  ) {}

  async *hits(): AsyncIterable<Hits> {
    for await (const { hits } of this.entries()) yield hits;
  }

  async sums(slot: number): Promise<Float64Array> {
    let total: Float64Array | undefined;
    for (const { folder, state } of this.shards) {
      const stored = state.sums.find((sums) => sums.slot === slot);
      if (!stored) continue;
      const values = await readSums(this.host, folder, stored);
      total = total ? addInto(total, values) : values;
    }
    if (!total) throw new Error(`The scan has not reached slot ${slot}.`);
    return total;
  }

  async templateSds(orientationCount: number): Promise<Float32Array> {
    const sds = new Float32Array(orientationCount);
    for await (const { templateSds } of this.entries()) {
      templateSds.orientations.forEach((orientation, index) => (sds[orientation] = templateSds.values[index]));
    }
    return sds;
  }

  private async *entries(): AsyncIterable<JournalEntry> {
    for (const { folder, state } of this.shards) {
      for (const journal of state.journals) yield* readJournal(this.host, folder, journal);
    }
  }
}
