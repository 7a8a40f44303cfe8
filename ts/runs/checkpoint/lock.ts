import { dirname, join } from 'pathe';
import { z } from 'zod';
import { breathe } from '../../compute/runtime';
import { InputError } from '../../errors';
import { causeOf, errorCode } from '../files';
import type { Host, OpenFile } from '../host';
import { readJson } from '../json-file';

export interface LockTiming {
  beatMs: number;
  /** A lock whose holder cannot be asked is taken over after this many beats' time without one. */
  missedBeats: number;
}

const TIMING: LockTiming = { beatMs: 1000, missedBeats: 45 };
/** Far more than the clocks of a cluster disagree by. */
const ABANDONED_MS = 600_000;
const LOCK_NAME = /^lock-(\d+)$/;
const Holder = z.object({ machine: z.string(), processId: z.number(), token: z.string(), beat: z.number() });
type Holder = z.infer<typeof Holder>;

/** Another process holds the lock. */
export class Busy extends InputError {}

/**
 * The right to write a folder. The holder is whoever made its highest-numbered lock file, and shows that it lives by
 * counting up in that file. A dead holder is replaced by making the next number, which only one process can do.
 */
export class FolderLock {
  private readonly timer: ReturnType<typeof setInterval>;
  private queue: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly host: Host,
    private readonly folder: string,
    private readonly number: number,
    private readonly file: OpenFile,
    private readonly holder: Holder,
    beatMs: number,
  ) {
    // A beat that cannot be written at worst loses the lock, which `check` reports.
    this.timer = setInterval(() => void this.inTurn(() => this.beat()), beatMs);
  }

  static async take(host: Host, folder: string, onWait: (text: string) => void, timing = TIMING): Promise<FolderLock> {
    for (;;) {
      await host.files.makeFolder(folder);
      const last = await highestLock(host, folder);
      if (last > 0) await refuseIfAlive(host, lockPath(folder, last), onWait, timing);
      const file = await host.files.open(lockPath(folder, last + 1), 'create').catch((error) => {
        if (errorCode(error) !== 'EEXIST') throw error;
      });
      if (!file) continue;
      const token = crypto.getRandomValues(new BigUint64Array(1))[0].toString(16);
      const holder = { machine: host.machineName, processId: host.processId, token, beat: 0 };
      const lock = new FolderLock(host, folder, last + 1, file, holder, timing.beatMs);
      try {
        await lock.beat();
        await host.files.remove(lockPath(folder, last));
        return lock;
      } catch (error) {
        await lock.release();
        throw error;
      }
    }
  }

  /** Holds a folder's lock while `work` runs. */
  static async during<Result>(
    host: Host,
    folder: string,
    onWait: (text: string) => void,
    work: (lock: FolderLock) => Promise<Result>,
  ): Promise<Result> {
    const lock = await FolderLock.take(host, folder, onWait).catch((error) => {
      throw errorCode(error) ? new Error(`${folder}: cannot be written: ${causeOf(error)}.`, { cause: error }) : error;
    });
    try {
      return await work(lock);
    } finally {
      await lock.release();
    }
  }

  /** Names this holder's files, so that one which was replaced while it slept cannot write into its successor's. */
  get token(): string {
    return this.holder.token;
  }

  /** Throws if another run has taken the folder over. */
  async check(): Promise<void> {
    if (!(await this.isHeld())) throw new Error(`${this.folder}: another run has taken this search over.`);
  }

  async release(): Promise<void> {
    clearInterval(this.timer);
    await this.queue;
    const isOurs = this.holder.beat === 0 || (await this.isHeld());
    await this.file.close();
    if (isOurs) await this.host.files.remove(lockPath(this.folder, this.number));
  }

  private async isHeld(): Promise<boolean> {
    if ((await highestLock(this.host, this.folder)) !== this.number) return false;
    const written = await this.inTurn(() => readJson(this.host, lockPath(this.folder, this.number), Holder));
    return written?.token === this.token;
  }

  /** Keeps a read of the lock file from meeting a half-written beat. */
  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.queue.then(work);
    this.queue = done.catch(() => undefined);
    return done;
  }

  private async beat(): Promise<void> {
    const text = JSON.stringify({ ...this.holder, beat: this.holder.beat + 1 });
    await this.file.write(new TextEncoder().encode(text), 0);
    // Other machines see a write to a network disk only once it is flushed.
    await this.file.sync();
    this.holder.beat++;
  }
}

export function isLockFile(name: string): boolean {
  return LOCK_NAME.test(name);
}

function lockPath(folder: string, number: number): string {
  return join(folder, `lock-${number}`);
}

async function highestLock(host: Host, folder: string): Promise<number> {
  const names = (await host.files.status(folder)) ? await host.files.list(folder) : [];
  return Math.max(0, ...names.map((name) => Number(LOCK_NAME.exec(name)?.[1] ?? 0)));
}

/** Returns once the lock is known to be dead or gone. */
async function refuseIfAlive(
  host: Host,
  path: string,
  onWait: (text: string) => void,
  timing: LockTiming,
): Promise<void> {
  const first = await readJson(host, path, Holder);
  if (first?.machine === host.machineName && !host.isRunning(first.processId)) return;
  // A holder writes its name at once, so a lock without one needs only a short wait.
  const rounds = first ? timing.missedBeats : 3;
  for (let round = 0; round < rounds; round++) {
    const status = await host.files.status(path);
    if (!status || Date.now() - status.modifiedMs > ABANDONED_MS) return;
    if (first && round === 3) onWait(`Checking that process ${first.processId} on ${first.machine} has stopped.`);
    await new Promise((resolve) => setTimeout(resolve, timing.beatMs));
    await breathe(host.interrupted);
    const now = await readJson(host, path, Holder);
    if (now && now.beat !== first?.beat) {
      const cause = `process ${now.processId} on ${now.machine} is at work here. Wait for it, or stop it.`;
      throw new Busy(cause, { file: dirname(path) });
    }
  }
}
