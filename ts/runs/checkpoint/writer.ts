import { join } from 'pathe';
import { bytesOf } from '../../formats/bytes';
import type { ScanCommit, ScanWriter } from '../../matching/scan/record';
import { causeOf, errorCode } from '../files';
import type { Host } from '../host';
import { addInto, checkFilesArePresent, checksum, encodeEntry, readSums } from './data';
import { isLockFile, type FolderLock } from './lock';
import { STATE_FILE, type ShardState } from './state';

/**
 * Keeps one shard's scan on disk. A commit never changes a byte that the state counts: it appends to the journal,
 * writes the slots that changed to new files, and then replaces the state by a rename. So wherever it is cut short,
 * the folder holds either the commit before or this one.
 */
export class CheckpointWriter implements ScanWriter {
  private readonly startMs = performance.now();
  private readonly earlierSeconds: number;
  private commitCount = 0;

  private constructor(
    private readonly host: Host,
    private readonly folder: string,
    private readonly lock: FolderLock,
    public state: ShardState,
  ) {
    this.earlierSeconds = state.scan.seconds;
  }

  /** Carries on from the folder's `stored` state. Without that it starts from `fresh`, and drops what the folder holds. */
  static async open(
    host: Host,
    folder: string,
    lock: FolderLock,
    fresh: ShardState,
    stored?: ShardState,
  ): Promise<CheckpointWriter> {
    const writer = new CheckpointWriter(host, folder, lock, stored ?? fresh);
    await checkFilesArePresent(host, folder, writer.state);
    if (!stored) await writer.explainingFailure(() => writer.save(fresh));
    await writer.removeLeftovers();
    return writer;
  }

  commit(commit: ScanCommit): Promise<void> {
    return this.explainingFailure(async () => {
      await this.lock.check();
      this.commitCount++;
      const journals = await this.appendToJournal(encodeEntry(commit));
      const sums = new Map(this.state.sums.map((stored) => [stored.slot, stored]));
      for (const [index, { tilePlane: slot, values }] of commit.sums.entries()) {
        const earlier = sums.get(slot);
        const total = earlier ? addInto(await readSums(this.host, this.folder, earlier), values) : values;
        const file = `sums-${this.lock.token}-${this.commitCount}-${index}.bin`;
        await this.write(file, bytesOf(total), 0);
        sums.set(slot, { slot, file, length: total.length, checksum: checksum(total) });
      }
      const scan = { ...this.state.scan, seconds: this.earlierSeconds + (performance.now() - this.startMs) / 1000 };
      await this.save({ ...this.state, nextUnit: commit.nextUnit, journals, sums: [...sums.values()], scan });
      await this.removeLeftovers();
    });
  }

  /** Notes what the scan ran on. */
  describe({ backend, threads }: Pick<ShardState['scan'], 'backend' | 'threads'>): Promise<void> {
    return this.explainingFailure(() => this.save({ ...this.state, scan: { ...this.state.scan, backend, threads } }));
  }

  private async appendToJournal(entry: Uint8Array): Promise<ShardState['journals']> {
    const file = `journal-${this.lock.token}.bin`;
    const position = this.state.journals.find((journal) => journal.file === file)?.bytes ?? 0;
    await this.write(file, entry, position);
    return [
      ...this.state.journals.filter((journal) => journal.file !== file),
      { file, bytes: position + entry.length },
    ];
  }

  private async save(state: ShardState): Promise<void> {
    const draft = `state-${this.lock.token}.json`;
    await this.host.files.remove(join(this.folder, draft));
    await this.write(draft, new TextEncoder().encode(`${JSON.stringify(state)}\n`), 0);
    await this.lock.check();
    await this.host.files.rename(join(this.folder, draft), join(this.folder, STATE_FILE));
    this.state = state;
    await this.syncFolder();
  }

  private async write(name: string, bytes: Uint8Array, position: number): Promise<void> {
    const file = await this.host.files.open(join(this.folder, name), 'update');
    try {
      await file.write(bytes, position);
      await file.sync();
    } finally {
      await file.close();
    }
  }

  /** Makes the rename outlast a power cut before the old files go. Not every system can open a folder. */
  private async syncFolder(): Promise<void> {
    const folder = await this.host.files.open(this.folder, 'read').catch(() => undefined);
    await folder?.sync().catch(() => undefined);
    await folder?.close();
  }

  private async removeLeftovers(): Promise<void> {
    const kept = new Set([STATE_FILE, ...[...this.state.journals, ...this.state.sums].map(({ file }) => file)]);
    const names = await this.host.files.list(this.folder);
    await this.lock.check();
    // A network disk keeps a removed file that is still open under a name with a dot, and refuses to remove that.
    for (const name of names.filter((name) => !kept.has(name) && !isLockFile(name) && !name.startsWith('.'))) {
      await this.host.files.remove(join(this.folder, name));
    }
  }

  private async explainingFailure(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!errorCode(error)) throw error;
      await this.removeLeftovers().catch(() => undefined);
      throw new Error(`${this.folder}: the checkpoint cannot be written: ${causeOf(error)}.`, { cause: error });
    }
  }
}
